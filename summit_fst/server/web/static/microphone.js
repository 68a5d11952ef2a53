// Streams the microphone to the server.

const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

async function opened() {
  if (!navigator.mediaDevices) {
    throw new Error("The browser allows the microphone only on localhost or over HTTPS. Choose a recording instead.");
  }
  try {
    return await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  } catch (error) {
    throw new Error(`The microphone cannot be used: ${error.message}.`);
  }
}

function decibels(samples) {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1);
  return 20 * Math.log10(peak / 32768);
}

// Gives a function that stops the microphone. `onEnd` follows, after the last result.
export async function listen(query, { onMessage, onLevel, onEnd }) {
  const microphone = await opened();
  const context = new AudioContext();
  const release = () => {
    microphone.getTracks().forEach((track) => track.stop());
    if (context.state !== "closed") context.close();
  };
  let socket;
  try {
    await context.audioWorklet.addModule("static/capture.js");
    const address = new URL(`api/listen?${query}&rate=${Math.round(context.sampleRate)}`, location.href);
    address.protocol = address.protocol.replace("http", "ws");
    socket = new WebSocket(address);
    await new Promise((resolve, reject) => {
      socket.onopen = resolve;
      socket.onerror = () => reject(new Error("The server cannot be reached, or is too busy."));
    });
  } catch (error) {
    release();
    throw error;
  }
  const capture = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
  const send = (data) => socket.readyState === WebSocket.OPEN && socket.send(data);
  capture.port.onmessage = ({ data }) => {
    send(data);
    onLevel(decibels(data));
  };
  context.createMediaStreamSource(microphone).connect(capture);
  socket.onmessage = ({ data }) => onMessage(JSON.parse(data));
  socket.onclose = ({ wasClean }) => {
    release();
    onEnd(wasClean);
  };
  return () => {
    capture.port.onmessage = null;
    release();
    send("end");
  };
}
