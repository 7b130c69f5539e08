"""`ros sim` as rospy sees it. The tests share one mission, and run in the order of their names."""

import math
import resource
import socket
import struct
import subprocess
import sys
import unittest
from itertools import pairwise
from pathlib import Path
from typing import Any
from xmlrpc.client import ServerProxy

import genpy.dynamic
import rosgraph
import rosgraph.network
import roslib.message
import rospy
import yaml
from caric_mission.srv import CreatePPComTopic
from gazebo_msgs.srv import GetModelState
from geometry_msgs.msg import Quaternion, Transform, Twist, Vector3
from make_interfaces import generate
from sensor_msgs.point_cloud2 import read_points
from std_msgs.msg import String
from support import ROOT, SCRATCH, Process, caric_gym, until, yard_with
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint
from unicon.srv import Stop

# The tower stands between changi and all the others.
FLEET = [
    {"name": "jurong", "role": "explorer", "start": [-10, 2]},
    {"name": "raffles", "role": "explorer", "start": [-10, -2]},
    {"name": "changi", "role": "photographer", "start": [7, 0]},
]
OFFICIAL_SUMS = {
    "nav_msgs/Odometry": "cd5e73d190d741a2f92e81eda573aca7",
    "sensor_msgs/PointCloud2": "1158d486dd51d683ce2f1be655c3c181",
    "sensor_msgs/PointCloud": "d8e9c3f5afbdd8a130fd1d2763945fca",
    "geometry_msgs/TwistStamped": "98d34b0043a2093cf9d9345ab6eef12e",
    "std_msgs/Duration": "3e286caf4241d664e55f3ad380e2ae46",
    "rosgraph_msgs/Clock": "a9c97c1d230cfc112e270351a944ee47",
    "rotors_comm/PPComTopology": "3539f38cd38808600ac8586b8226ebc8",
    "mav_msgs/RollPitchYawrateThrust": "10a56a30857affade0889a3662fc2bc9",
}
# What the official stack publishes: once, for the station, for each node, for each drone and for each explorer.
OFFICIAL_TOPICS = {
    "": """clock ppcom_topology ppcom_topology_doa score_eval interest_cloud viz_score_totalled viz_score_totalled_time
        topology_marker score_at_point_txt model_viz bbox_viz tf_static""",
    "/gcs": "score bounding_box_vertices",
    "/gcs /changi /jurong": """ground_truth/odometry ground_truth/pose ground_truth/pose_with_covariance
        ground_truth/position ground_truth/transform nbr_odom_cloud nbr_kf_cloud cloud_inW detected_interest_points
        mission_duration_remained drone_mesh""",
    "/changi /jurong": "gimbal imu visualize command/roll_pitch_yawrate_thrust",
    "/jurong": "slf_kf_cloud kf_pose velodyne_points servo/odometry",
}
ROSLAUNCH_ARGUMENTS = ["/raffles/imu:=/inertial", "__name:=simulator", f"__log:={SCRATCH}/simulator-1.log"]
PAGE_MB = resource.getpagesize() / 1e6
EXPLORER_KG = 3.385
XYZI = "x@0 y@4 z@8 intensity@16"
POSE = f"{XYZI} t@24 qx@32 qy@36 qz@40 qw@44"


def layout(cloud: Any) -> tuple[int, str]:
    return cloud.point_step, " ".join(f"{field.name}@{field.offset}" for field in cloud.fields)


def rotate(q: Quaternion, v: tuple[float, ...]) -> list[float]:
    def cross(b: Any) -> list[float]:
        return [q.y * b[2] - q.z * b[1], q.z * b[0] - q.x * b[2], q.x * b[1] - q.y * b[0]]

    return [v[i] + 2 * (q.w * cross(v)[i] + cross(cross(v))[i]) for i in range(3)]


def set_point(position: tuple[float, ...], velocity: tuple[float, ...] = (0, 0, 0), yaw: float = 0) -> Any:
    pose = Transform(Vector3(*position), Quaternion(0, 0, math.sin(yaw / 2), math.cos(yaw / 2)))
    point = MultiDOFJointTrajectoryPoint([pose], [Twist(linear=Vector3(*velocity))], [Twist()], rospy.Duration())
    return MultiDOFJointTrajectory(points=[point])


class Interface(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        generate(SCRATCH / "interfaces", {"team/msg/area": "string sender; int32 count; geometry_msgs/Point[2] ends"})
        scenario = yard_with("walled", fleet=FLEET, budgetS=3000)
        cls.sim = caric_gym("ros", "sim", "--scenario", scenario, "--rate", 12, *ROSLAUNCH_ARGUMENTS)
        cls.addClassCleanup(cls.sim.stop)
        cls.sim.says("Ready")
        rospy.init_node("check", disable_signals=True)
        cls.addClassCleanup(rospy.signal_shutdown, "done")
        cls.master = rosgraph.Master("/check")
        cls.types = dict(cls.master.getPublishedTopics(""))

    def listen(self, topic: str, kind: Any = None) -> list[Any]:
        messages: list[Any] = []
        subscriber = rospy.Subscriber(
            topic, kind or roslib.message.get_message_class(self.types[topic]), messages.append
        )
        self.addCleanup(subscriber.unregister)
        return messages

    def first(self, topic: str) -> Any:
        return rospy.wait_for_message(topic, roslib.message.get_message_class(self.types[topic]), 600)

    def command(self, topic: str, message: Any) -> None:
        """Sends the message at 20 Hz until the end of the test."""
        publisher = rospy.Publisher(topic, type(message), queue_size=1)
        timer = rospy.Timer(rospy.Duration(0.05), lambda _: publisher.publish(message))
        self.addCleanup(timer.shutdown)

    def test_01_every_type_has_the_sum_and_the_definition_of_its_real_class(self) -> None:
        publishers = self.master.getSystemState()[0]
        examples = {self.types[topic]: topic for topic, nodes in publishers if "/simulator" in nodes}
        self.assertLessEqual(OFFICIAL_SUMS.keys(), examples.keys())
        for name, topic in examples.items():
            subscriber = rospy.Subscriber(topic, rospy.AnyMsg)
            header = until(lambda s=subscriber: next((c.header for c in s.impl.connections), None), topic)
            subscriber.unregister()
            described = genpy.dynamic.generate_dynamic(name, header["message_definition"])[name]
            real = roslib.message.get_message_class(name)._md5sum
            self.assertEqual({header["md5sum"], described._md5sum}, {OFFICIAL_SUMS.get(name, real), real}, name)
            self.assertEqual(header["latching"], "1" if topic == "/tf_static" else "0", topic)

    def test_01_every_official_topic_is_there(self) -> None:
        wanted = {
            f"{node}/{topic}"
            for nodes, topics in OFFICIAL_TOPICS.items()
            for node in nodes.split(" ")
            for topic in topics.split()
        }
        self.assertEqual(wanted - self.types.keys(), set())

    def test_02_it_listens_on_loopback_alone(self) -> None:
        sockets = subprocess.run(["ss", "-Hltnp"], capture_output=True, text=True, check=True).stdout.splitlines()
        addresses = [line.split()[3].rsplit(":", 1)[0] for line in sockets if f"pid={self.sim.child.pid}," in line]
        self.assertEqual(addresses, ["127.0.0.1", "127.0.0.1"])

    def test_02_it_takes_a_remapping_and_tells_rosnode_of_its_connections(self) -> None:
        self.assertNotIn("/raffles/imu", self.types)
        readings = self.listen("/inertial")
        self.assertEqual(until(lambda: readings, "the remapped topic")[0].header.frame_id, "raffles/imu_link")
        publisher = rospy.Publisher("/raffles/command/gimbal", Twist, queue_size=1)
        self.addCleanup(publisher.unregister)
        until(publisher.get_num_connections, "the simulator's subscription")
        connections = [info[1:6] for info in ServerProxy(self.master.lookupNode("/simulator")).getBusInfo("/check")[2]]
        self.assertIn(["/check", "o", "TCPROS", "/inertial", 1], connections)
        self.assertIn([rospy.get_node_uri(), "i", "TCPROS", "/raffles/command/gimbal", 1], connections)

    def test_03_parameters_and_model_states(self) -> None:
        self.assertIs(rospy.get_param("/use_sim_time"), True)
        self.assertEqual(repr(rospy.get_param("/changi/mission_duration")), "3000.0")
        manager = rospy.get_param("/mission_manager")
        values = [manager[key] for key in ("mission_duration", "T_B_S", "kf_voxsize", "kf_knn_num")]
        self.assertEqual(repr(values), "[3000.0, [0.0, 0.0, 0.2, 1.0, 0.0, 0.0, 0.0], 0.5, 5]")
        rospy.wait_for_service("/gazebo/get_model_state")
        state = rospy.ServiceProxy("/gazebo/get_model_state", GetModelState, persistent=True)
        self.assertEqual(state("walled", "").status_message, "GetModelState: got properties")
        self.assertEqual(state("gcs", "world").pose.position.x, -16)
        self.assertFalse(state("nothing", "").success)
        state.close()

    def test_03_the_paths_lead_to_the_mesh_and_the_boxes(self) -> None:
        mesh = Path(rospy.get_param("/model_path"), "walled.stl").read_bytes()
        self.assertEqual((struct.unpack_from("<I", mesh, 80)[0], len(mesh)), (12, 84 + 50 * 12))
        boxes = yaml.safe_load(Path(rospy.get_param("/bounding_box_path"), "box_description.yaml").read_text())
        pose = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 7, 0, 0, 0, 1]
        self.assertEqual(boxes, {"box1": {"center": [0, 0, 7], "size": [9, 9, 14], "orientation": pose}})

    def test_04_clock_odometry_and_boxes(self) -> None:
        clocks, poses = self.listen("/clock"), self.listen("/gcs/ground_truth/odometry")
        boxes = self.first("/gcs/bounding_box_vertices")
        until(lambda: len(poses) > 5, "odometry")
        # rospy keeps only the newest message of /clock, so some are missing.
        until(lambda: any((b.clock - a.clock).to_nsec() == 10_000_000 for a, b in pairwise(list(clocks))), "100 Hz")
        self.assertEqual((poses[4].header.stamp - poses[2].header.stamp).to_nsec(), 100_000_000)
        self.assertEqual((poses[0].header.frame_id, poses[0].child_frame_id), ("world", "gcs/base_link"))
        ring = [(-4.5, -4.5), (4.5, -4.5), (4.5, 4.5), (-4.5, 4.5)]
        self.assertEqual([(p.x, p.y, p.z) for p in boxes.points], [(x, y, z) for z in (0, 14) for x, y in ring])
        self.assertEqual(len(self.first("/model_viz").markers[0].points), 36)
        self.assertEqual(len(self.first("/bbox_viz").markers[0].points), 24)

    def test_05_neighbors_are_those_in_sight_under_their_official_numbers(self) -> None:
        cloud = self.first("/jurong/nbr_odom_cloud")
        self.assertEqual(layout(cloud), (80, f"{POSE} vx@48 vy@52 vz@56 wx@60 wy@64 wz@68"))
        self.assertEqual([(round(p[0]), p[3]) for p in read_points(cloud)], [(-16, 0), (-10, 2)])
        self.assertAlmostEqual(struct.unpack_from("<d", cloud.data, 24)[0], cloud.header.stamp.to_sec())
        self.assertEqual(self.first("/changi/nbr_odom_cloud").width, 0)

    def test_06_the_raw_scan_and_the_servo_give_the_scan_in_the_world(self) -> None:
        topics = [self.listen(f"/jurong/{name}") for name in ("cloud_inW", "velodyne_points", "servo/odometry")]

        def matched() -> Any:
            by_stamp = [{message.header.stamp: message for message in list(messages)} for messages in topics]
            common = set.intersection(*map(set, by_stamp))
            return common and [messages[max(common)] for messages in by_stamp]

        world, raw, servo = until(matched, "three messages with one stamp")
        self.assertEqual((layout(world), world.header.frame_id), ((32, XYZI), "world"))
        self.assertEqual((layout(raw), raw.header.frame_id), ((32, f"{XYZI} ring@20"), "velodyne"))
        self.assertGreater(world.width, 1000)
        at = servo.pose.pose.position
        for point, (x, y, z, _, ring) in list(zip(read_points(world), read_points(raw), strict=True))[::25]:
            offset = rotate(servo.pose.pose.orientation, (x, y, z - 0.03585))
            self.assertLess(math.dist(point[:3], [at.x + offset[0], at.y + offset[1], at.z + offset[2]]), 1e-3)
            self.assertAlmostEqual(math.degrees(math.atan2(z, math.hypot(x, y))), 2 * ring - 15, 2)
            self.assertLess(min(abs(point[2]), abs(point[0] + 4)), 1e-3, "on the ground or the tower's west wall")

    def test_07_the_radio_relays_an_unknown_type_by_caller_id_and_not_through_a_wall(self) -> None:
        from team.msg import area

        heard = {name: self.listen(f"/areas/{name}", area) for name in ("gcs", "jurong", "raffles", "changi")}
        for node, source in [("near", "jurong"), ("hidden", "changi"), ("stranger", "-")]:
            talker = Process(sys.executable, ROOT / "test/bridges/ros/talker.py", node, source)
            self.addCleanup(talker.stop)
        self.sim.says("A message from /stranger on /areas is ignored")
        # Once /areas/jurong is there, the hidden node has registered. A subscriber here shows that it also sends.
        sent = self.listen("/areas", area)
        until(lambda: sum(message.sender == "hidden" for message in sent) > 20, "the hidden node")
        until(lambda: len(heard["gcs"]) > 20 and len(heard["raffles"]) > 20, "the relay")
        senders = {name: {message.sender for message in messages} for name, messages in heard.items()}
        self.assertEqual(senders, {"gcs": {"near"}, "raffles": {"near"}, "jurong": set(), "changi": set()})
        counts = [message.count for message in heard["gcs"]]
        self.assertEqual(counts, sorted(set(counts)), "each message comes once")
        self.assertEqual(heard["gcs"][0]._connection_header["message_definition"], area._full_text)

    def test_08_a_subscriber_that_came_before_the_publisher_gets_the_first_message(self) -> None:
        register = rospy.ServiceProxy("/create_ppcom_topic", CreatePPComTopic)
        self.assertEqual(register("gcs", ["raffles"], "/once", "std_msgs", "String").result, "success lah!")
        outputs = [entry for entry in self.master.getPublishedTopics("") if entry[0].startswith("/once/")]
        self.assertEqual(outputs, [["/once/raffles", "std_msgs/String"]])
        heard = self.listen("/once/raffles", String)
        waiting = rospy.topics.get_topic_manager().get_subscriber_impl("/once/raffles")
        until(lambda: any(c.socket and c.socket.getsockname()[1] for c in waiting.connections), "the subscriber")
        self.first("/gcs/bounding_box_vertices")
        rospy.Publisher("/once", String, queue_size=1, latch=True).publish("only once")
        self.assertEqual(until(lambda: heard, "the message")[0].data, "only once")

    def test_08_chatty_and_deaf_nodes_neither_stop_the_clock_nor_fill_the_memory(self) -> None:
        def memory_mb() -> float:
            return int(Path(f"/proc/{self.sim.child.pid}/statm").read_text().split()[1]) * PAGE_MB

        before_mb = memory_mb()
        for source in ("jurong", "raffles"):
            self.addCleanup(Process(sys.executable, ROOT / "test/bridges/ros/chatty.py", source).stop)
        for source in ("jurong", "raffles"):
            self.sim.says(f"/{source}_chat sends on /chat faster than the radio relays")
        for topic in ("/chat/gcs", "/clock", "/jurong/velodyne_points"):
            node = ServerProxy(self.master.lookupNode("/simulator"))
            deaf = socket.create_connection(tuple(node.requestTopic("/deaf", topic, [["TCPROS"]])[2][1:]))
            self.addCleanup(deaf.close)
            rosgraph.network.write_ros_handshake_header(deaf, {"callerid": "/deaf", "topic": topic, "md5sum": "*"})
        start_s = self.first("/clock").clock.to_sec()
        heard = self.listen("/chat/gcs", String)
        until(lambda: rospy.get_time() > start_s + 10 and len(heard) > 500, "ten seconds of chatter")
        senders = [message.data.split()[0] for message in list(heard)]
        # A new subscription, as this node's own clock may lag.
        now_s = self.first("/gcs/ground_truth/odometry").header.stamp.to_sec()
        for source in ("jurong", "raffles"):
            self.assertIn(senders.count(source), range(1, round(100 * (now_s - start_s)) + 12))
        self.assertLess(memory_mb() - before_mb, 150)

    def test_09_bad_input_is_named_and_the_mission_goes_on(self) -> None:
        register = rospy.ServiceProxy("/create_ppcom_topic", CreatePPComTopic)
        for source, targets in [("nobody", ["all"]), ("gcs", ["nobody"])]:
            self.assertRegex(register(source, targets, "/t", "std_msgs", "String").result, '^fail liao!.*"nobody"')
        self.command("/raffles/command/trajectory", MultiDOFJointTrajectory())
        self.command("/changi/command/trajectory", set_point((math.nan, 0, 3)))
        self.command("/nobody/command/trajectory", set_point((0, 0, 3)))
        self.command("/changi/command/gimbal", String("up"))
        self.listen("/changi/gimbal", String)
        self.sim.says("/raffles/command/trajectory is ignored: the trajectory has no points")
        self.sim.says("/changi/command/trajectory is ignored: its position holds NaN")
        self.sim.says('there is no drone "nobody"')
        self.sim.says("A publisher of /changi/command/gimbal does not send geometry_msgs/Twist")
        self.sim.says("/check wants /changi/gimbal with the MD5 sum")
        self.assertLess(self.first("/changi/ground_truth/odometry").pose.pose.position.z, 0.11)

    def test_10_the_mission_waits_for_a_late_take_off_and_then_scores(self) -> None:
        left = self.listen("/gcs/mission_duration_remained")
        until(lambda: rospy.get_time() > 65, "a minute on the ground")
        self.assertEqual(left, [])
        own, passed, poses = (self.listen(t) for t in ("/jurong/slf_kf_cloud", "/gcs/nbr_kf_cloud", "/jurong/kf_pose"))
        walled = self.listen("/changi/nbr_kf_cloud")
        self.first("/gcs/bounding_box_vertices")
        self.command("/jurong/command/trajectory", set_point((-10, 2, 5)))
        self.assertGreater(until(lambda: left, "the time left")[0].data.to_sec(), 2999)
        until(lambda: own and passed and poses, "a keyframe")
        self.assertEqual((layout(own[0]), own[0].data), ((32, XYZI), passed[0].data))
        self.assertEqual((layout(poses[0]), walled), ((48, POSE), []))

        detections, scores = self.listen("/jurong/detected_interest_points"), self.listen("/gcs/score")
        cloud = until(lambda: next((cloud for cloud in detections if cloud.width > 1), None), "detections")
        self.assertEqual(
            layout(cloud), (48, "x@0 y@4 z@8 intensity@32 normal_x@16 normal_y@20 normal_z@24 curvature@36")
        )
        for place, (x, _, _, normal_x, _, _, score, curvature) in enumerate(read_points(cloud)):
            self.assertEqual((round(x, 3), round(normal_x, 3), curvature, 0.2 <= score <= 1), (-4, -1, place, True))
        score = until(lambda: next((cloud for cloud in scores if cloud.points), None), "a score")
        self.assertEqual([channel.name for channel in score.channels], ["normal_x", "normal_y", "normal_z", "score"])
        for label in self.first("/score_at_point_txt").markers:
            self.assertEqual((round(label.pose.position.x, 1), 0.2 <= float(label.text) <= 1), (-4.4, True))

    def test_10_then_a_hovering_drone_is_told_to_carry_its_weight_and_a_landed_one_nothing(self) -> None:
        self.command("/jurong/command/trajectory", set_point((-10, 2, 5)))
        flying, landed = (self.listen(f"/{name}/command/roll_pitch_yawrate_thrust") for name in ("jurong", "changi"))
        until(lambda: len(flying) > 200, "ten seconds of attitude commands")
        before, last = flying[-2:]
        self.assertEqual((last.header.stamp - before.header.stamp).to_nsec(), 50_000_000)
        self.assertLess(max(abs(last.roll), abs(last.pitch), abs(last.yaw_rate)), 0.05)
        self.assertAlmostEqual(last.thrust.z, 9.81 * EXPLORER_KG, delta=2)
        self.assertEqual(landed, [])

    def test_11_velocity_is_commanded_in_the_world_frame_and_told_in_the_body_frame(self) -> None:
        self.command("/jurong/command/trajectory", set_point((0, 0, 0), (-1, 0, 0.3), math.pi / 2))
        poses = self.listen("/jurong/ground_truth/odometry")
        until(lambda: poses and poses[-1].pose.pose.position.x < -14, "a flight to the west")
        until(lambda: poses[-1].twist.twist.linear.y > 0.7 and abs(poses[-1].twist.twist.linear.x) < 0.3, "a left")

    def test_12_gimbal_angles_are_wrapped_and_limited(self) -> None:
        self.command("/raffles/command/gimbal", Twist(linear=Vector3(1, 0.5 + 2 * math.pi, -3)))
        states = self.listen("/raffles/gimbal")
        until(lambda: states and math.isclose(states[-1].twist.linear.z, -math.pi / 2), "the end stop")
        self.assertAlmostEqual(states[-1].twist.linear.y, 0.5)
        self.assertEqual(states[-1].header.frame_id, "gimbal")
        edges = self.first("/raffles/visualize").points
        ahead = [sum(getattr(p, axis) - getattr(edges[0], axis) for p in edges[1::4]) for axis in "xyz"]
        right = rotate(self.first("/raffles/ground_truth/pose").orientation, (0, -1, 0))
        self.assertAlmostEqual(math.atan2(ahead[1], ahead[0]), math.atan2(right[1], right[0]), 2)
        self.assertAlmostEqual(math.atan2(-ahead[2], math.hypot(*ahead[:2])), 0.5, 2)

    def test_13_a_stopped_drone_falls_whatever_it_is_told(self) -> None:
        self.command("/jurong/command/trajectory", set_point((-14, 2, 5)))
        self.assertEqual(rospy.ServiceProxy("/jurong/stop", Stop)("").result, 1)
        poses = self.listen("/jurong/ground_truth/odometry")
        until(lambda: poses and poses[-1].pose.pose.position.z < 0.5, "the fall")

    def test_14_an_interrupted_mission_has_a_result_and_leaves_the_graph(self) -> None:
        model = Path(rospy.get_param("/model_path"))
        self.sim.interrupt()
        self.assertGreater(self.sim.result(130)["qKeep"], 0)
        self.assertNotIn("/simulator", str(self.master.getSystemState()))
        self.assertEqual((model.exists(), rospy.has_param("/model_path")), (False, False))


if __name__ == "__main__":
    unittest.main(warnings="ignore")  # rospy leaves sockets to the garbage collector.
