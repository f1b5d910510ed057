# shellcheck shell=bash
# The kills of scripts/kill-check. Source this after versions.sh.
#
# A command spends most of its time starting, so a kill is aimed by what it does to the repository: it
# comes after the Nth file was created, closed after writing, renamed or deleted, by a random part of the
# time that an undisturbed run took to the next such change.

declare -A arguments=([backup]="backup data" [forget]="forget --keep-last 1" [prune]="prune --max-unused 0" [repair]=repair)
declare -A needed

# Makes a repository for each command in which it has work to do, and notes the snapshot that must survive.
make_starts() {
  local container offset byte
  mkdir starts
  back_up repo 1
  needed[backup]=${snapshot:?}
  cp -a repo starts/backup
  back_up repo 2
  back_up repo 3
  needed+=([forget]=$snapshot [prune]=$snapshot [repair]=$snapshot)
  cp -a repo starts/forget
  must forget -r repo --keep-last 1 >/dev/null
  cp -a repo starts/prune

  # Damage that costs no snapshot: a backup has stored the chunks again, and the config has a spare.
  for container in $(find repo/containers -type f -size +1M | head -n 3); do
    offset=$(($(stat -c %s "$container") / 2))
    byte=$(od -An -tu1 -j "$offset" -N 1 "$container")
    chmod u+w "$container"
    printf %b "\\0$(printf %o $((byte ^ 1)))" | dd of="$container" bs=1 seek="$offset" conv=notrunc status=none
  done
  "${root:?}/whorl" check -r repo --read-data &>/dev/null && fail "check found no damage"
  back_up repo 3
  must forget -r repo "$snapshot" >/dev/null
  rm repo/config
  mv repo starts/repair
  check_out 2
}

# run_watched COMMAND N MICROS: runs it in a fresh "repo", and kills it that long after its Nth change, if N
# is not 0. Sets $status, the number of $changes, and the time of each in $times_micros.
run_watched() {
  local aim=$2 delay=$3 line='' events watcher runner victim words
  read -ra words <<<"${arguments[$1]}"
  rm -rf repo ended && cp -a "starts/$1" repo && mkdir ended
  exec {events}< <(exec inotifywait -mr -e create,close_write,moved_to,delete --format %w repo ended 2>&1)
  watcher=$!
  until [[ $line == "Watches established." ]]; do read -ru "$events" line || fail "inotifywait: $line"; done
  (
    # At a lower priority, so that its threads do not hold up the kill.
    nice "$root/whorl" "${words[@]}" -r repo &>victim.log &
    echo $! >victim.pid
    wait $! && echo 0 >victim.status || echo $? >victim.status
    : >ended/now
  ) 2>/dev/null &
  runner=$! changes=0 times_micros=()
  while read -ru "$events" line && [[ $line != ended/* ]]; do
    times_micros[++changes]=${EPOCHREALTIME/[.,]/}
    if ((changes == aim)); then
      read -r victim <victim.pid
      while ((${EPOCHREALTIME/[.,]/} < times_micros[aim] + delay)); do :; done
      kill -9 "$victim" 2>/dev/null || true
    fi
  done
  kill "$watcher"
  exec {events}<&-
  wait "$runner"
  status=$(<victim.status)
  ((status == 0 || status == 137)) || fail "$1 exited with $status: $(<victim.log)"
}

# Each of the two is the first thing to touch what the kill left, so neither can mend it for the other.
check_after_kill() {
  local words again
  read -ra words <<<"${arguments[$1]}"
  rm -rf copy && cp -a repo copy
  (must "${words[@]}" -r repo && must check -r repo --read-data) >/dev/null &
  again=$!
  verify copy "${needed[$1]}"
  wait "$again"
}

check_kills() {
  local commands=(backup forget prune repair) command aim landed=0 missed=0 writing=0
  local -A all_changes gap_micros sent=() midway=()
  make_starts
  for command in "${commands[@]}"; do
    run_watched "$command" 0 0
    ((changes > 1)) || fail "$command has nothing to do"
    all_changes[$command]=$changes
    for ((aim = 1; aim < changes; aim++)); do
      gap_micros[$command $aim]=$((times_micros[aim + 1] - times_micros[aim]))
    done
    sent[$command]=0 midway[$command]=0
  done
  RANDOM=$2
  while ((landed < $1)); do
    command=${commands[landed % ${#commands[@]}]}
    aim=$((1 + RANDOM % (all_changes[$command] - 1)))
    run_watched "$command" "$aim" $((RANDOM * ${gap_micros[$command $aim]} / 32768))
    if ((status == 0)); then
      ((++missed <= $1)) || fail "too many kills came after the command had ended"
      continue
    fi
    echo "kill $((++landed)): $command, after $changes of ${all_changes[$command]} changes"
    ((++sent[$command]))
    ((changes >= all_changes[$command])) || ((++midway[$command], ++writing))
    check_after_kill "$command"
  done
  for command in "${commands[@]}"; do
    echo "$command: ${sent[$command]} kills, ${midway[$command]} of them between its first and last change"
  done
  ((missed == 0)) || echo "$missed more came after the command had ended, and are not counted"
  ((2 * writing > landed)) || fail "only $writing of $landed kills came while a command was writing"
}
