"""A node that answers each radio message with several, as the official baseline does: chatty.py SOURCE."""

import sys

import rospy
from caric_mission.srv import CreatePPComTopic
from std_msgs.msg import String

ANSWERS = 20

source = sys.argv[1]
rospy.init_node(f"{source}_chat")
rospy.ServiceProxy("/create_ppcom_topic", CreatePPComTopic)(source, ["all"], "/chat", "std_msgs", "String")
publisher = rospy.Publisher("/chat", String, queue_size=1000)


def answer(_: object) -> None:
    for _ in range(ANSWERS):
        publisher.publish(f"{source} {'.' * 1000}")


rospy.Subscriber(f"/chat/{source}", String, answer)
rospy.Timer(rospy.Duration(1), answer)
rospy.spin()
