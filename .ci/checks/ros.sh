#!/usr/bin/env bash
# Both ends of the ROS bridge, against Debian's rosmaster and rospy on loopback.
set -euo pipefail
cd "$(dirname "$0")/../.."

python=/usr/bin/python3 # Debian's ROS packages are installed for this one.
scratch=$(mktemp -d)
port=$($python -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
unset ROS_HOSTNAME ROS_NAMESPACE
export ROS_IP=127.0.0.1 ROS_MASTER_URI=http://127.0.0.1:$port ROS_HOME=$scratch
export PYTHONPATH=$scratch/interfaces:$PWD/examples/ros PYTHONDONTWRITEBYTECODE=1

rosmaster --core -p "$port" >"$scratch/master.log" 2>&1 &
master=$!
trap 'kill $master; wait $master || true; rm -rf "$scratch"' EXIT
$python examples/ros/make_interfaces.py "$scratch/interfaces"
timeout 30 $python -c 'import rosgraph, time
while not rosgraph.is_master_online(): time.sleep(0.1)'

# Each file has a process of its own, since rospy's clock cannot start again with a new simulator.
for file in test/bridges/ros/check_*.py; do
  timeout 600 $python "$file" "$@"
done
