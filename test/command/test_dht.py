"""What the chord and kademlia scenarios share, as a user runs them."""

import unittest

from harness import CommandTest, without_run

OVERLAYS = ('chord', 'kademlia')


class DhtTest(CommandTest):
    def test_both_overlays_face_the_same_conditions_and_keep_their_values(self):
        for overlay in OVERLAYS:
            metrics = self.measure(overlay, '--nodes=200', '--churn=exponential:30min',
                                   '--loss=0.01', '--values=200', '--duration=1h',
                                   '--lookup-interval=3min')
            self.assertGreaterEqual(metrics['lookup.success'], 0.995)
            self.assertGreaterEqual(metrics['get.success'], 0.995)
            self.assertGreaterEqual(metrics['store.copies_mean'], 7)
        gets = 'SELECT start_s, node, key FROM get WHERE run_id = ? ORDER BY start_s'
        self.assertEqual(self.query(gets, 1), self.query(gets, 2))

    def test_a_sole_copy_dies_with_its_holder(self):
        for overlay in OVERLAYS:
            metrics = self.measure(overlay, '--nodes=200', '--values=1000', '--replicas=1',
                                   '--fail=0.5@0s', '--warmup=0s')
            self.assertAlmostEqual(metrics['get.success'], 0.5, delta=0.12)

    def test_kademlia_is_repeatable_and_alike_on_every_stack(self):
        flags = ('kademlia', '--nodes=60', '--churn=exponential:10min', '--nat=0.3',
                 '--values=30', '--value-size=3kB', '--start=join', '--duration=3min')
        lean = without_run(self.measure(*flags))
        self.assertEqual(without_run(self.measure(*flags, '--stack=ip')), lean)
        self.assertGreater(self.measure(*flags, '--stack=ip6')['get.success'], 0.98)

    def test_kademlia_takes_no_more_hops_than_in_oversim(self):
        metrics = self.measure('kademlia', '--warmup=0s', '--duration=2min')
        self.assertEqual(metrics['lookup.exact'], 1)
        self.assertTrue(2 < metrics['lookup.hops_mean'] <= 2.8)

    def test_kademlia_behind_nat_finds_the_best_reachable_peer(self):
        metrics = self.measure('kademlia', '--nodes=50', '--nat=0.5', '--lookup-interval=10s')
        self.assertEqual(metrics['lookup.success_reachable'], 1)
        self.assertAlmostEqual(metrics['lookup.success'], 0.5, delta=0.2)

    def test_zipf_keys(self):
        self.measure('chord', '--nodes=50', '--values=4', '--popularity=zipf:2',
                     '--lookup-interval=5s')
        for table in ('lookup', 'get'):
            counts = [row[0] for row in self.query(
                f'SELECT count(*) AS n FROM {table} GROUP BY key ORDER BY n DESC')]
            self.assertEqual(len(counts), 4)
            self.assertAlmostEqual(counts[0] / sum(counts), 144 / 205, delta=0.02)

    def test_puts_and_gets_of_a_trace(self):
        self.write('trace', '1 a JOIN\n2 b JOIN\n3 c JOIN\n20 a PUT early x\n110 b PUT late y\n'
                            '120 c GET early\n121 a GET late\n122 a GET never\n200 a LEAVE\n')
        for overlay in OVERLAYS:
            metrics = self.measure(overlay, '--churn=trace', '--churn-offset=100s', '--warmup=0s',
                                   '--duration=1min')
            self.assertEqual([metrics[name] for name in (
                'put.count', 'get.count', 'get.success', 'get.never_put')], [2, 2, 1, 1])

    def test_misbehaving_peers_cost_timeouts(self):
        flags = ('--nodes=200', '--values=100', '--warmup=0s', '--misbehaving=0.1')
        for overlay in OVERLAYS:
            drop = self.measure(overlay, *flags)
            lie = self.measure(overlay, *flags, '--misbehavior=lie')
            self.assertGreater(drop['lookup.timeouts_mean'], 0.05)
            self.assertGreater(lie['lookup.timeouts_mean'], 1.5 * drop['lookup.timeouts_mean'])
            self.assertGreater(drop['get.success'], 0.98)
        # A Kademlia owner that never answers cannot be named.
        self.assertAlmostEqual(drop['lookup.success'], 0.9, delta=0.05)


if __name__ == '__main__':
    unittest.main()
