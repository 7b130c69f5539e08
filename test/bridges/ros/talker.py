"""A node that sends a type of its own over the radio: talker.py NODE SOURCE. The source "-" does not register."""

import sys

import rospy
from caric_mission.srv import CreatePPComTopic
from team.msg import area

node, source = sys.argv[1:]
rospy.init_node(node)
if source != "-":
    rospy.ServiceProxy("/create_ppcom_topic", CreatePPComTopic)(source, ["all"], "/areas", "team", "area")
publisher = rospy.Publisher("/areas", area, queue_size=10)
count = 0
while not rospy.is_shutdown():
    publisher.publish(sender=node, count=count)
    count += 1
    rospy.rostime.wallsleep(0.02)
