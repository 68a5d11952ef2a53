"""Speech as a microphone hears it: in rooms, in noise, under other talk and by telephone."""
