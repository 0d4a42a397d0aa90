"""Flags, exit statuses, the database and the other things that every scenario shares."""

import hashlib
import os
import pty
import signal
import struct
import unittest

from harness import CommandTest, without_run

SMALL = ('chord', '--nodes=20', '--warmup=10s', '--duration=2min')
ENDLESS = ('chord', '--nodes=300', '--warmup=0s', '--duration=1y', '--lookup-interval=5s')

NONSENSE = '''--nodes=0 --nodes=-5 --nodes=1.5 --nodes=99999999999 --nodes --nodes= --duration=0s
    --duration=10m --warmup=-1s --start=fast --stack=tcp --loss=1.5 --loss=5% --loss-burst=0
    --nat=2 --latency=constant:0s --latency=constant --latency=missing.csv --latency-unit=h
    --jitter=x --access=2/16 --access=2Mbps --churn=exponential:0s --churn=weibull:1h
    --churn=pareto:1:1h --churn=ns3::Nothing --churn=ns3::Node --offline=1h --churn-offset=1h
    --churn=ns3::UniformRandomVariable[Mni=1] --churn=ns3::NormalRandomVariable --graceful=-0.1
    --fail=0.5 --fail=2@1s --fail=0.5@1h --partition=0.5@2min:1min --RngRun=x --RngSeed=0
    --successors=0 --successors=500 --stabilize=0s --freeze=maybe --lookup-interval=0
    --routing=sideways --replicas=9 --popularity=zipf --misbehaving=3 --db=no/such/folder.db
    --pcap=no/such/folder --sample-interval=0s --k=8 --ns3::overlay::ChordPeer::Nothing=1
    --ns3::overlay::Nothing::Successors=1 --ns3::overlay::Peer::Attempts=9
    --ns3::overlay::Peer::MinTimeout=1x --ns3::overlay::ChordPeer::Port=9
    --ns3::overlay::AccessNetDevice::Mtu=10 --SchedulerType=ns3::Nothing
    --SchedulerType=ns3::Node --SimulatorImplementationType=foo --lookup-interval=1ns
    --SimulatorImplementationType=ns3::Node --churn=ns3::DeterministicRandomVariable
    --churn=ns3::EmpiricalRandomVariable --churn=ns3::GammaRandomVariable[Alpha=-1e9]
    --churn=ns3::ExponentialRandomVariable[Mean=100|Bound=1e-9] --churn=exponential:1ns
    --churn=ns3::ConstantRandomVariable[Constant=1e-9] --ns3::overlay::Peer::Services=1
    --ns3::overlay::AccessNetDevice::UpRate=1kbps'''.split()


class FlagTest(CommandTest):
    def test_nonsense_names_its_flag_and_leaves_nothing_behind(self):
        for flag in NONSENSE:
            with self.subTest(flag):
                self.assert_refused(['chord', '--nodes=5', flag], flag.split('=')[0] + ':')
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_flags_that_do_not_go_together(self):
        self.write('trace', '0 a join\n')
        self.assert_refused(['chord', '--churn=trace', '--nodes=5'], '--nodes', 'trace')
        self.assert_refused(['kademlia', '--ns3::overlay::DhtPeer::Replicas=9'], '--k=8')
        self.assert_refused(['chord', '--churn=kad', '--offline=1h'], '--offline')
        self.assert_refused(['kademlia', '--paths=2', '--routing=recursive'], '--paths')
        self.assert_refused(['chord', '--successors=2', '--ns3::overlay::ChordPeer::Successors=9'],
                            'only one')
        self.assert_refused(['chord', '--values=1', '--value-size=1MB'], '--value-size', '8192')

    def test_slips_get_a_suggestion(self):
        self.assert_refused(['chrod'], 'did you mean chord')
        self.assert_refused(['chord', '--node=5'], 'did you mean --nodes')
        self.assert_refused(['chord', 'nodes=5'], 'is not a flag')
        self.assert_refused(['reproduce'], 'needs a name')
        self.assert_refused(['inspect'], '--latency')

    def test_a_bad_file_is_named_with_its_line(self):
        self.write('my rtt.csv', '0,1,2\n1,0,x\n2,1,0\n')
        self.assert_refused(['chord', '--latency=my rtt.csv'], 'my rtt.csv, line 2', "'x'")

    def test_help_has_defaults_and_examples(self):
        out, _ = self.run_command('chord', '--help')
        self.assertRegex(out, r'--successors=R +The length of the successor list. \[8\]')
        self.assertIn('overlay chord --nodes=10000', out)

    def test_flags_attributes_and_config_store_do_the_same(self):
        self.write('defaults.txt', 'default ns3::overlay::ChordPeer::Successors "9"\n')
        by_flag = without_run(self.measure(*SMALL, '--successors', '9'))
        self.assertNotEqual(without_run(self.measure(*SMALL)), by_flag)
        for flags in (['--ns3::overlay::ChordPeer::Successors=9'],
                      ['--ns3::ConfigStore::Filename=defaults.txt',
                       '--ns3::ConfigStore::Mode=Load']):
            self.assertEqual(without_run(self.measure(*SMALL, *flags)), by_flag)
        self.assertEqual(self.query("SELECT value FROM parameter WHERE name = 'successors'"),
                         [('9',), ('8',), ('9',), ('9',)])

    def test_config_store_files_as_people_save_them(self):
        load = ('--ns3::ConfigStore::Filename=set', '--ns3::ConfigStore::Mode=Load')
        name = 'ns3::overlay::ChordPeer::Successors'
        expected = without_run(self.measure(*SMALL, '--successors=9'))
        self.measure(*SMALL, '--successors=9', load[0], '--ns3::ConfigStore::Mode=Save')
        for text in ((self.folder / 'set').read_text(), f'\ufeff# mine\r\ndefault {name} 9\r\n',
                     f'<ns3><default name="{name}" value="9"/></ns3>'):
            self.write('set', text)
            self.assertEqual(without_run(self.measure(*SMALL, *load)), expected)
        for text, cause in ((f'\ndefault {name}s "9"', 'line 2'), (f'default {name} "5x"', '5x'),
                            (f'{name} "9"', 'expected default')):
            self.write('set', text)
            self.assert_refused([*SMALL, *load], 'ConfigStore::Filename', cause)

    def test_defaults_from_the_environment_are_refused(self):
        setting = {'NS_ATTRIBUTE_DEFAULT': 'ns3::overlay::ChordPeer::Successors=2'}
        _, err = self.run_command(*SMALL, status=2, env={**os.environ, **setting})
        self.assertIn('NS_ATTRIBUTE_DEFAULT', err)

    def test_a_trace_with_nobody_at_the_offset_is_noted(self):
        self.write('trace', '100 a join\n200 a leave\n')
        _, err = self.run_command('chord', '--churn=trace')
        self.assertIn('nobody in the trace is online', err)

    def test_the_world_is_like_the_measured_internet(self):
        world = self.measure('inspect', '--latency=world')
        for low, median, high in ((32, 135, 291), (32, 138, 270)):
            self.assertAlmostEqual(world['latency.rtt_median_ms'] / median, 1, delta=0.15)
            self.assertAlmostEqual(world['latency.rtt_p10_ms'] / low, 1, delta=0.3)
            self.assertAlmostEqual(world['latency.rtt_p90_ms'] / high, 1, delta=0.3)


class OutputTest(CommandTest):
    def test_the_database_holds_the_whole_run(self):
        name = "it's \"rtt\"; --.txt"
        matrix = self.write(name, '0 20\n20 0\n')
        metrics = self.measure(*SMALL, '--latency=' + name, '--RngRun=7')
        self.assertEqual(self.query('PRAGMA user_version'), [(1,)])
        self.assertEqual(self.query('SELECT id, scenario, status, seed, run_number FROM run'),
                         [(1, 'chord', 'complete', 1, 7)])
        self.assertEqual(dict(self.query('SELECT name, value FROM metric')), metrics)
        parameters = dict(self.query('SELECT name, value FROM parameter'))
        self.assertEqual([parameters[key] for key in (
            'latency', 'access', 'stabilize', 'ns3::overlay::Peer::Attempts')],
            [name, 'home', '20s', '3'])
        self.assertEqual(self.query('SELECT path, sha256 FROM input_file'),
                         [(name, hashlib.sha256(matrix.read_bytes()).hexdigest())])
        count, hops = self.query('SELECT count(*), avg(hops) FROM lookup')[0]
        self.assertEqual(count, metrics['lookup.count'])
        self.assertAlmostEqual(hops, metrics['lookup.hops_mean'])
        self.assertEqual(self.query('SELECT sum(bytes) FROM traffic'),
                         [(metrics['net.sent_bytes'],)])
        self.assertEqual(self.query("SELECT count(*), min(value), max(time_s) FROM series "
                                    "WHERE name = 'peers.online'"), [(101, 20, 120)])

    def test_recording_can_be_thinned_without_changing_metrics(self):
        full = without_run(self.measure(*SMALL))
        self.assertEqual(without_run(self.measure(*SMALL, '--record-every=10')), full)
        self.assertEqual(without_run(self.measure(*SMALL, '--no-db')), full)
        self.assertEqual(self.query('SELECT count(*) FROM lookup GROUP BY run_id'),
                         [(full['lookup.count'],), ((full['lookup.count'] + 9) // 10,)])

    def test_a_terminal_sees_the_time_left(self):
        reader, terminal = pty.openpty()
        process = self.start(*ENDLESS, '--no-db', stderr=terminal)
        os.close(terminal)
        with open(reader, 'rb', buffering=0) as screen:
            shown = b''
            while b'left' not in shown:
                shown += screen.read(100)
            process.send_signal(signal.SIGINT)
            process.communicate()
        self.assertRegex(shown.decode(), r'Simulating: 0%, \d+ (h|min|s)')

    def test_lean_and_ip_put_the_same_bytes_on_the_wire(self):
        captures = []
        for stack in ('lean', 'ip'):
            metrics = self.measure(*SMALL, '--warmup=0s', '--stack=' + stack, '--pcap=' + stack,
                                   '--ns3::overlay::AccessNetDevice::Mtu=200')
            data = (self.folder / (stack + '.pcap')).read_bytes()
            self.assertEqual(struct.unpack_from('I', data, 20), (101,))
            packets, at = [], 24
            while at < len(data):
                end = at + 16 + struct.unpack_from('I', data, at + 8)[0]
                # All but the IP identification, which each stack numbers in its own way.
                packets.append(data[at:at + 20] + data[at + 22:end])
                at = end
            self.assertAlmostEqual(len(packets), metrics['net.packets_sent'], delta=30)
            self.assertGreater(len(packets), 1.1 * metrics['net.sent'])
            captures.append(packets)
        self.assertEqual(captures[0], captures[1])


if __name__ == '__main__':
    unittest.main()
