#!/usr/bin/env bash
# Usage: recipes/papers/run.sh an4=DIR timit=DIR [KEY=VALUE]...
#
# Makes the figures of docs/papers.md, and gathers them in EXP/RESULTS.
#
#   an4=DIR     the AN4 corpus
#   timit=DIR   TIMIT, or its free sample: a folder for each speaker, such as dr1-fvmh0
#   rm=DIR      Resource Management, if you have it
#   exp=DIR     default: exp/papers
#   only=GLOB   run just these, such as 'timit-*'; RESULTS keeps the earlier runs of the others
#
# Any other key, such as jobs=N, goes to every recipe.
set -euo pipefail
recipes=$(cd "$(dirname "$0")/.." && pwd)

# A run's name starts with its recipe's.
runs=(
  "an4-summit89 system=summit89"
  "an4-summit90 system=summit90"
  "an4-summit96 system=summit96 rescoring=snn"
  "an4-summit99 system=summit99"
  "timit-summit89 system=summit89"
  "timit-summit90 system=summit90"
  "timit-no-non-phones system=summit90 perceptron.non_phones=0"
  "timit-no-gain-control system=summit90 frontend.gain_control=false training.dev_share=0"
  "timit-no-normalization system=summit90 perceptron.normalize_inputs=false training.dev_share=0"
  "timit-no-centre-initialization system=summit90 perceptron.centre_initialization=false training.dev_share=0"
  "timit-no-adaptive-gain system=summit90 perceptron.adaptive_gain=false training.dev_share=0"
  "timit-summit96 system=summit96 labels=61"
  "rm-summit89 system=summit89"
)

fail() {
  echo "error: $1" >&2
  exit 2
}

an4='' timit='' rm='' exp=exp/papers only='*' others=()
for word in "$@"; do
  case $word in
    -h | --help) exec sed -n '2,12s/^# \{0,1\}//p' "$0" ;;
    an4=* | timit=* | rm=* | exp=* | only=*) printf -v "${word%%=*}" %s "${word#*=}" ;;
    *) others+=("$word") ;;
  esac
done
[[ -d $an4 && -d $timit ]] || fail "an4= and timit= must name folders. --help shows the use."
command="recipes/papers/run.sh an4=$(basename "$an4") timit=$(basename "$timit")"
command+=${rm:+ rm=$(basename "$rm")}

# The sample has no parts. Its last two speakers take the names of a test and a development speaker.
sample=("$timit"/dr[1-8]-*)
if ((${#sample[@]} > 2)); then
  timit=$exp/timit-sample
  for place in "${!sample[@]}"; do
    case $((${#sample[@]} - place)) in
      1) speaker=test/dr8/fadg0 ;;
      2) speaker=test/dr7/fdhc0 ;;
      *) speaker=train/$(basename "${sample[place]}" | tr - /) ;;
    esac
    mkdir -p "$timit/$speaker"
    cp -pf "${sample[place]}"/* "$timit/$speaker"
  done
fi

# As launch.sh finds `summit`.
python=$(dirname "$(command -v summit || echo "$recipes/../.venv/bin/summit")")/python
[[ -x $python || $python == "$recipes"/* ]] || python=python3

made=()
for run in "${runs[@]}"; do
  read -r -a words <<<"$run"
  name=${words[0]} recipe=${words[0]%%-*}
  # shellcheck disable=SC2053
  if [[ $name == $only && -n ${!recipe} ]]; then
    "$recipes/$recipe/run.sh" "corpus=${!recipe}" "exp=$exp/$name" "${words[@]:1}" \
      ${others[@]+"${others[@]}"} >/dev/null
    if [[ $name == an4-summit96 ]]; then
      "$python" "$recipes/an4/pocketsphinx_lists.py" "$an4" "$exp/$name" >/dev/null ||
        echo "warning: there are no figures for PocketSphinx's lists" >&2
    fi
  fi
  for results in "$exp/$name"/{,pocketsphinx/}RESULTS; do
    [[ ! -f $results ]] || made+=("$results")
  done
done
((${#made[@]})) || fail "only=$only names no run. Choose from ${runs[*]%% *}."

{
  echo "# $command"
  for results in "${made[@]}"; do
    echo
    cat "$results"
  done
} | tee "$exp/RESULTS"
