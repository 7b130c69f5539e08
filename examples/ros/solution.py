"""A small CARIC solution in rospy. Start it once for each node: solution.py NAME DRONE [DRONE ...].

The station reads the boxes and orders a circle around them. The first drone, an explorer, measures the height of the
structure with its LiDAR and tells the others. Each drone then flies the circle at a height of its own, facing inwards.
"""

import json
import math
import sys

import rospy
from caric_mission.srv import CreatePPComTopic
from geometry_msgs.msg import Quaternion, Transform, Twist, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs import point_cloud2
from sensor_msgs.msg import PointCloud, PointCloud2
from std_msgs.msg import Duration, Float32, String
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

STANDOFF_M = 3.0
SPEED_MPS = 2.0
# One period of the LiDAR's servo.
SURVEY_S = 8.0


def radio(source: str, topic: str, kind: type) -> rospy.Publisher:
    """A publisher whose messages reach <topic>/<node> for each node in line of sight."""
    rospy.wait_for_service("/create_ppcom_topic")
    register = rospy.ServiceProxy("/create_ppcom_topic", CreatePPComTopic)
    result = register(source, ["all"], topic, *kind._type.split("/")).result
    if not result.startswith("success"):
        sys.exit(result)
    return rospy.Publisher(topic, kind, queue_size=1)


def repeat(publisher: rospy.Publisher, data: object) -> None:
    """The radio stores nothing, so a node that is out of sight now must hear it later."""
    rospy.Timer(rospy.Duration(0.5), lambda _: publisher.publish(data))


def station() -> None:
    orders = radio("gcs", "/orders", String)
    vertices = rospy.wait_for_message("/gcs/bounding_box_vertices", PointCloud).points
    x = sum(vertex.x for vertex in vertices) / len(vertices)
    y = sum(vertex.y for vertex in vertices) / len(vertices)
    radius = max(math.hypot(vertex.x - x, vertex.y - y) for vertex in vertices) + STANDOFF_M
    repeat(orders, json.dumps([x, y, radius]))
    rospy.spin()


def measure_height(name: str, x: float, y: float, radius: float) -> float:
    """The highest LiDAR return inside the circle."""
    heights = [0.0]

    def take(cloud: PointCloud2) -> None:
        points = point_cloud2.read_points(cloud, ("x", "y", "z"))
        heights.append(max((p[2] for p in points if math.hypot(p[0] - x, p[1] - y) < radius), default=0.0))

    scans = rospy.Subscriber(f"/{name}/cloud_inW", PointCloud2, take, queue_size=1, buff_size=1 << 22)
    rospy.sleep(SURVEY_S)
    while max(heights) == 0:
        rospy.sleep(1)
    scans.unregister()
    return max(heights)


def drone(name: str, drones: list[str]) -> None:
    trajectory = rospy.Publisher(f"/{name}/command/trajectory", MultiDOFJointTrajectory, queue_size=1)
    gimbal = rospy.Publisher(f"/{name}/command/gimbal", Twist, queue_size=1)
    x, y, radius = json.loads(rospy.wait_for_message(f"/orders/{name}", String).data)
    if name == drones[0]:
        top = measure_height(name, x, y, radius)
        repeat(radio(name, "/height", Float32), top)
    else:
        top = rospy.wait_for_message(f"/height/{name}", Float32).data
    height = top * (drones.index(name) + 0.5) / len(drones)
    rospy.loginfo(f"The structure is {top:.1f} m high. {name} circles it at {height:.1f} m.")

    start = rospy.wait_for_message(f"/{name}/ground_truth/odometry", Odometry).pose.pose.position
    start_angle, start_radius = math.atan2(start.y - y, start.x - x), math.hypot(start.x - x, start.y - y)
    start_s = rospy.get_time()
    rate = rospy.Rate(20)
    while not rospy.is_shutdown():
        # The set-point climbs, and then moves along the circle while it closes in on it.
        path = SPEED_MPS * (rospy.get_time() - start_s)
        along = max(0.0, path - height)
        angle = start_angle + along / radius
        distance = radius + (start_radius - radius) * math.exp(-along / radius)
        position = Vector3(x + distance * math.cos(angle), y + distance * math.sin(angle), min(height, start.z + path))
        yaw = angle + math.pi
        pose = Transform(position, Quaternion(0, 0, math.sin(yaw / 2), math.cos(yaw / 2)))
        point = MultiDOFJointTrajectoryPoint(transforms=[pose], velocities=[Twist()], accelerations=[Twist()])
        trajectory.publish(points=[point])
        gimbal.publish(linear=Vector3(1, 0, 0))
        rate.sleep()


def leave_at_the_end(left: Duration) -> None:
    if left.data.to_sec() < 0:
        rospy.signal_shutdown("the mission has ended")


def main() -> None:
    name, *drones = rospy.myargv()[1:]
    rospy.init_node(f"{name}_solution")
    rospy.Subscriber(f"/{name}/mission_duration_remained", Duration, leave_at_the_end)
    try:
        station() if name == "gcs" else drone(name, drones)
    except rospy.ROSException:
        if not rospy.is_shutdown():
            raise


if __name__ == "__main__":
    main()
