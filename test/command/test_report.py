"""The report: its figures hold the stored numbers, and names stay text."""

import base64
import csv
import html.parser
import io
import os
import statistics
import unittest
import xml.etree.ElementTree as ElementTree

from harness import CommandTest

SMALL = ['--nodes=30', '--warmup=10s', '--duration=60s', '--lookup-interval=10s']
HOSTILE = ['<script>alert(1)<script>', '"; system "touch x', "'; system 'touch x", '=1+1',
           '`touch x`', '@x &#0; ]]> %s%n', 'a_b^{c}\\ é', 'two\nsystem "touch x"']


class Page(html.parser.HTMLParser):
    """The tags and the text of a report, and the files in it by their names."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.files, self.addresses = set(), '', {}, []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        attributes = dict(attributes)
        address = attributes.get('src') or attributes.get('href') or '#'
        self.addresses.append(address)
        if tag == 'img':
            self.image = base64.b64decode(address.split(',')[1], validate=True)
        if 'download' in attributes:
            name = attributes['download']
            self.files[name] = base64.b64decode(address.split(',')[1], validate=True)
            self.files[name.rsplit('.', 1)[0] + '.svg'] = self.image

    def handle_data(self, data):
        self.text += data

    def rows(self, figure):
        return list(csv.DictReader(io.StringIO(self.files[figure + '.csv'].decode())))

    def labels(self, figure):
        texts = ElementTree.fromstring(self.files[figure + '.svg']).findall('.//{*}text')
        return [''.join(text.itertext()).strip().replace('\u2060', '') for text in texts]


class ReportCase(CommandTest):
    def report(self, *arguments, database='overlay.db'):
        self.run_command('report', database, '--out=page.html', *arguments)
        page = Page(self.folder / 'page.html')
        self.assertFalse(page.tags & {'script', 'link', 'iframe', 'object'})
        self.assertTrue(all(address.startswith(('data:', '#')) for address in page.addresses))
        for name, content in page.files.items():
            if name.endswith('.pdf'):
                self.assertTrue(content.startswith(b'%PDF') and b'%%EOF' in content[-9:], name)
                self.assertTrue(page.labels(name[:-4]) and page.rows(name[:-4]), name)
        return page


class RunReportTest(ReportCase):
    def test_the_figures_agree_with_the_metrics(self):
        for run, (scenario, picture) in enumerate((('chord', 'ring'), ('kademlia', 'approach')), 1):
            metrics = self.measure(scenario, *SMALL, '--churn=exponential:5min', '--values=10')
            page = self.report(f'--run={run}', '--figures=out')
            self.assertIn(f"Of {metrics['lookup.count']} lookups", page.text)
            self.assertIn(f'run{run}-{picture}.pdf', page.files)
            for name, content in page.files.items():
                self.assertEqual((self.folder / 'out' / name).read_bytes(), content)

            hops = page.rows(f'run{run}-lookup-hops')
            self.assertAlmostEqual(sum(int(row['hops']) * float(row['share']) for row in hops),
                                   metrics['lookup.hops_mean'])
            latencies = [row[0] for row in self.query(
                "SELECT latency_ms FROM lookup WHERE run_id = ? AND outcome = 'success'", run)]
            curves = page.rows(f'run{run}-latency')
            self.assertEqual({row['series'] for row in curves}, {'lookups', 'fetches'})
            for row in (row for row in curves if row['series'] == 'lookups'):
                limit = float(row.get('latency_ms') or 1e3 * float(row['latency_s'])) + 1e-9
                below = sum(latency <= limit for latency in latencies)
                self.assertAlmostEqual(float(row['share']), below / len(latencies))
            self.assertEqual(sum(int(row['upkeep_bytes']) + int(row['operation_bytes'])
                                 for row in page.rows(f'run{run}-traffic')),
                             metrics['net.sent_bytes'])
            self.assertEqual(float(page.rows(f'run{run}-population')[-1]['value']),
                             metrics['peers.online_end'])

    def test_a_round_is_drawn_with_all_its_messages(self):
        metrics = self.measure('hash-tree', '--nodes=32', '--warmup=0s')
        page = self.report()
        phases = [row['phase'] for row in page.rows('run1-round-messages')]
        self.assertEqual(phases.count('building'), metrics['round.messages'])
        self.assertEqual(sum(int(row['packets']) for row in page.rows('run1-round-activity')),
                         metrics['round.total_packets_mean'])

    def test_the_darknet_and_its_share_of_routes_within_so_many_hops(self):
        flags = ['--graph=scale-free', '--nodes=60', '--swaps=50', '--ttl=8', '--warmup=10s']
        runs = self.measure('sweep', 'darknet', '--vary=routing=d2dfs,d3dfs', '--runs=2', *flags)
        page = self.report(f"--run={runs[0]['run.id']}")
        prefix = f"run{runs[0]['run.id']}-"
        self.assertEqual(len(page.rows(prefix + 'circle')), 60 + runs[0]['graph.edges'])
        self.assertEqual(float(page.rows(prefix + 'within')[-1]['share']), runs[0]['route.success'])
        last = self.report().rows('sweep1-within')[-1]
        self.assertEqual((last['series'], last['hops']), ('routing d3dfs', '8'))
        self.assertAlmostEqual(float(last['share']),
                               statistics.mean(run['route.success'] for run in runs[2:]))

    def test_each_viewer_is_drawn_with_its_stalls(self):
        self.run_command('tomcast', '--nodes=12', '--viewers=4', '--size=1MB', '--warmup=10s',
                         '--access=600kbps/8Mbps', '--buffer=1s')
        stalls = [float(row['until_s']) - float(row['from_s'])
                  for row in self.report().rows('run1-viewers') if row['series'] == 'stalled']
        (count, seconds), = self.query('SELECT sum(stalls), sum(stalled_s) FROM viewer')
        self.assertGreater(count, 0)
        self.assertEqual(len(stalls), count)
        self.assertAlmostEqual(sum(stalls), seconds)

    def test_runs_with_little_to_show(self):
        self.run_command('chord', *SMALL, '--nodes=1')
        self.run_command('kademlia', *SMALL, '--loss=1', '--record-every=0')
        self.run_command('chord', *SMALL, '--duration=1ms', '--fail=1@0s')
        self.run_command('kademlia', *SMALL, '--routing=recursive', '--record-every=7')
        self.run_command('hash-tree', '--nodes=1', '--warmup=0s')
        self.run_command('darknet', '--graph=scale-free', '--nodes=20', '--embedding=tree',
                         '--warmup=10s', '--loss=1')
        self.run_command('tomcast', '--nodes=4', '--viewers=2', '--size=1MB', '--warmup=1s',
                         '--loss=1', '--duration=5s')
        self.query("UPDATE run SET status = 'running' WHERE id = 1")
        text = self.report().text
        self.assertIn('not complete', text)
        self.assertIn('One in 7', text)

    def test_mistakes(self):
        self.run_command('sweep', 'chord', '--runs=1', *SMALL)
        for flag, word in (('--run=9', 'no run 9'), ('--metrics=lookup.sucess', 'lookup.success'),
                           ('--x=loss', 'loss'), ('--out=no/page.html', '--out'),
                           ('--out=./overlay.db', 'would be lost'),
                           ('--figures=overlay.db', '--figures')):
            self.assert_refused(['report', 'overlay.db', flag], word)
        self.assert_refused(['report', 'missing.db'], 'missing.db')
        err = self.run_command('report', 'overlay.db', status=1, env={**os.environ, 'PATH': ''})[1]
        self.assertIn('needs gnuplot', err)


class SweepReportTest(ReportCase):
    def test_the_figure_has_the_means_and_students_intervals(self):
        runs = self.measure('sweep', 'chord,kademlia', '--vary=latency=constant:10ms,constant:0.1s',
                            '--runs=4', *SMALL)
        page = self.report()
        rows = page.rows('sweep1-lookup-hops-mean')
        self.assertEqual(len(rows), 4)
        for row in rows:
            samples = [run['lookup.hops_mean'] for run in runs
                       if (run['scenario'], run['latency']) == (row['scenario'], row['latency'])]
            margin = 3.182 * statistics.stdev(samples) / 2  # t(0.975, 3), from the tables
            self.assertAlmostEqual(float(row['mean']), statistics.mean(samples))
            self.assertAlmostEqual(float(row['ci95_high']) - float(row['mean']), margin, places=3)
        self.assertLessEqual({'chord', 'kademlia', '10ms', '0.1s', 'Mean lookup length (hops)'},
                             set(page.labels('sweep1-lookup-hops-mean')))

    def test_a_run_that_was_made_twice_counts_once(self):
        for name in ('a.db', 'b.db'):
            self.run_command('sweep', 'chord', '--runs=2', *SMALL, '--db=' + name)
        self.run_command('merge', 'a.db', 'b.db')
        self.assertEqual(self.report('--metrics=net.sent').rows('sweep1-net-sent')[0]['runs'], '2')

    def test_hostile_names_stay_text(self):
        for name in HOSTILE:
            self.write(name, '0 20\n20 0\n')
        database = '<b>"; system "touch x.db'
        self.run_command('sweep', 'chord', '--vary=latency=' + ','.join(HOSTILE + ['<i>missing']),
                         '--vary=loss=0,0.1', '--runs=1', *SMALL, '--db=' + database, status=2)
        shown = [name.replace('\n', ' ') for name in HOSTILE]
        for across, prefix in (('latency', ''), ('loss', 'latency ')):
            page = self.report('--x=' + across, '--metrics=net.sent', '--figures=out',
                               database=database)
            figure = min(page.files)[:-4]
            self.assertLessEqual({prefix + name for name in shown}, set(page.labels(figure)))
            self.assertLessEqual({"'" + name if name[0] in '=@' else name for name in shown},
                                 {row['latency'] for row in page.rows(figure)})
            self.assertFalse(page.tags & {'b', 'i'})
            for name in [*shown, database, '<i>missing']:
                self.assertIn(name, page.text)
        self.assertIn(HOSTILE[0], self.report('--run=1', database=database).text)

    def test_hostile_node_names_stay_text(self):
        names = ['<script>', '=1+1', '`touch`', '@x']
        self.write('graph.txt', ''.join(f'{a} {b}\n' for a, b in zip(names, names[1:] + names)))
        self.run_command('darknet', '--graph=graph.txt', '--warmup=10s')
        rows = self.report().rows('run1-circle')
        self.assertEqual({row['name'] for row in rows if row['series'] == 'peer'},
                         {'<script>', "'=1+1", '`touch`', "'@x"})


if __name__ == '__main__':
    unittest.main()
