//! The order in which nodes run.

use super::bind::Graph;

/// A node on the path of a depth-first search.
struct Visit {
    node: usize,
    /// How many of its edges have been followed.
    edges_followed: usize,
}

impl Graph<'_> {
    /// `roots` and all that they depend on, each after its inputs. A cycle is reported and broken.
    ///
    /// The search keeps its own stack, since a chain of nodes may be longer than the thread's stack is deep.
    pub fn order(&mut self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut order = Vec::new();
        let mut is_visited = vec![false; self.nodes.len()];
        for root in roots {
            if is_visited[root] {
                continue;
            }
            is_visited[root] = true;
            let mut path = vec![Visit {
                node: root,
                edges_followed: 0,
            }];

            while let Some(visit) = path.last_mut() {
                let Some(edge) = self.nodes[visit.node].edges.get(visit.edges_followed) else {
                    order.push(visit.node);
                    path.pop();
                    continue;
                };
                visit.edges_followed += 1;
                let input = edge.from.node;
                if !is_visited[input] {
                    is_visited[input] = true;
                    path.push(Visit {
                        node: input,
                        edges_followed: 0,
                    });
                } else if let Some(start) = path.iter().position(|visit| visit.node == input) {
                    self.report_cycle(&path[start..]);
                }
            }
        }
        order
    }

    /// The edge that the last of `cycle` has just followed leads back to the first.
    fn report_cycle(&mut self, cycle: &[Visit]) {
        let mut names: Vec<&str> = cycle
            .iter()
            .map(|visit| self.nodes[visit.node].name())
            .collect();
        names.push(names[0]);
        let last = &cycle[cycle.len() - 1];
        let edge = &self.nodes[last.node].edges[last.edges_followed - 1];
        let error = edge
            .at
            .error(format!("the inputs form a cycle: {}", names.join(" → ")));
        self.fail(last.node, error);
        // It comes first, since it is the cause of any wrong kinds along the cycle.
        self.diagnostics.rotate_right(1);
    }
}
