"""Generates CARIC's own message and service packages for Python, for a machine without a CARIC workspace.

python3 make_interfaces.py FOLDER    # then put FOLDER on PYTHONPATH
"""

import sys
from pathlib import Path

from genpy.generate_initpy import write_modules
from genpy.generator import MsgGenerator, SrvGenerator

INTERFACES = {
    "caric_mission/srv/CreatePPComTopic": """string source; string[] targets; string topic_name; string package_name;
        string message_type; ---; string result""",
    "unicon/srv/Stop": "string message; ---; uint8 result",
    "gazebo_msgs/srv/GetModelState": """string model_name; string relative_entity_name; ---; Header header;
        geometry_msgs/Pose pose; geometry_msgs/Twist twist; bool success; string status_message""",
    "mav_msgs/msg/RollPitchYawrateThrust": """Header header; float64 roll; float64 pitch; float64 yaw_rate;
        geometry_msgs/Vector3 thrust""",
    "rotors_comm/msg/BoolStamped": "Header header; bool data",
    "rotors_comm/msg/PPComTopology": """Header header; string[] node_id; string[] node_role; bool[] node_alive;
        nav_msgs/Odometry[] node_odom; float32[] range""",
}
# Debian's ros-std-msgs, ros-geometry-msgs and ros-nav-msgs.
SEARCH_PATH = {package: [f"/usr/share/{package}/msg"] for package in ("std_msgs", "geometry_msgs", "nav_msgs")}


def generate(folder: Path, interfaces: dict[str, str]) -> None:
    for path, fields in interfaces.items():
        package, kind, name = path.split("/")
        out = folder / package / kind
        out.mkdir(parents=True, exist_ok=True)
        source = out / f"{name}.{kind}"
        source.write_text("".join(f"{field.strip()}\n" for field in fields.split(";")))
        generator = MsgGenerator() if kind == "msg" else SrvGenerator()
        if generator.generate_messages(package, [str(source)], str(out), dict(SEARCH_PATH)) != 0:
            sys.exit(f"Cannot generate {path}.")
        write_modules(str(out))


if __name__ == "__main__":
    generate(Path(sys.argv[1]), INTERFACES)
