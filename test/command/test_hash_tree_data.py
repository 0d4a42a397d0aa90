"""Hash-tree rounds against the known answers of Certificate Transparency."""

import json
import unittest

from harness import DATA, CommandTest, needs_data


@needs_data
class VectorTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.vectors = json.loads((DATA / 'merkle/rfc6962-vectors.json').read_text())

    def write_leaves(self, count):
        leaves = self.vectors['leaves_hex'][:count]
        self.write('leaves', b''.join(bytes.fromhex(leaf) + b'\n' for leaf in leaves))

    def test_roots(self):
        for count, root in list(enumerate(self.vectors['roots_by_size']))[1:]:
            self.write_leaves(count)
            for method in 1, 2, 3:
                metrics = self.measure('hash-tree', f'--nodes={count}', f'--method={method}',
                                       '--leaves=leaves', '--no-db')
                self.assertEqual((metrics['round.root'], metrics['proof.verified']), (root, 1))

    def test_paths(self):
        for vector in self.vectors['inclusion']:
            self.write_leaves(vector['tree_size'])
            metrics = self.measure('inspect', '--leaves=leaves', f'--proof={vector["leaf_index"]}')
            self.assertEqual(metrics['leaves.path_sha256'].split(), vector['path'])


if __name__ == '__main__':
    unittest.main()
