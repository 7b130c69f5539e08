import { expect, test } from 'vitest';
import { listenAddressOf, networkOf, nodeNameOf, remappingsOf } from '../../../bridges/ros/graph-names.js';

test('a node advertises an argument, or else ROS_HOSTNAME, or else ROS_IP, or else loopback', () => {
  const both = { ROS_IP: '127.0.0.2', ROS_HOSTNAME: 'robot' };
  expect(networkOf({}).host).toBe('127.0.0.1');
  expect(networkOf({ ...both, ROS_HOSTNAME: '' }).host).toBe('127.0.0.2');
  expect(networkOf(both).host).toBe('robot');
  expect(networkOf(both, ['__ip:=127.0.0.3']).host).toBe('127.0.0.3');
  expect(networkOf(both, ['__hostname:=other', '__ip:=127.0.0.3']).host).toBe('other');
  expect(networkOf({ ROS_MASTER_URI: 'http://a:1' }, ['__master:=http://b:2']).masterUri).toBe('http://b:2');
});

test.each([
  [undefined, '127.0.0.1'],
  ['localhost', '127.0.0.1'],
  ['localhost.localdomain', '127.0.0.1'],
  ['127.0.1.1', '127.0.1.1'],
  ['::1', '::1'],
  ['robot', '0.0.0.0'],
  ['127.robots.example', '0.0.0.0'],
  ['192.0.2.7', '0.0.0.0'],
  ['2001:db8::7', '::'],
])('with ROS_HOSTNAME %s a node listens on %s', (name, address) => {
  expect(listenAddressOf(networkOf({ ROS_HOSTNAME: name }).host)).toBe(address);
});

test("roslaunch's arguments rename a node and remap its topics", () => {
  const args = ['/clock:=/time', 'a/b:=~c', '_rate:=2', '__name:=pilot', '__log:=/home/a b/.ros/log/pilot-1.log'];
  const network = networkOf({ ROS_NAMESPACE: 'team' }, args);
  expect(nodeNameOf(network, '/jurong/caric_gym')).toBe('/team/jurong/pilot');
  expect(nodeNameOf(networkOf({ ROS_NAMESPACE: 'team' }, ['__ns:=/']), '/caric_gym_sim')).toBe('/caric_gym_sim');
  expect(Object.fromEntries(remappingsOf(network, '/team/pilot'))).toEqual({
    '/clock': '/time',
    '/team/a/b': '/team/pilot/c',
  });
});

test.each([
  [{ ROS_MASTER_URI: 'localhost:11311' }, [], 'ROS_MASTER_URI must be like'],
  [{ ROS_IP: '127.0.0.1:11311' }, [], 'name or address alone'],
  [{}, ['sweep'], '"sweep" is neither an option nor a ROS remapping'],
  [{}, ['__name:=a/b'], '"a/b" cannot name'],
  [{}, ['/clock:=my clock'], '"my clock" is not a name'],
])('%j with %j is refused', (environment, args, message) => {
  expect(() => networkOf(environment, args)).toThrow(message);
});
