//! Passes over long lists of nodes, on the wide instructions: the baseline of x86-64 cannot compare
//! unsigned numbers in one step, and takes several times as long (`benches/read.rs`).

use crate::simd::{InstructionSet, Job, Lanes};

/// Zero if there are none.
pub(super) fn greatest(nodes: &[u32]) -> u32 {
    InstructionSet::best().run(Greatest(nodes, |node| node))
}

pub(super) fn contains(nodes: &[u32], wanted: u32) -> bool {
    InstructionSet::best().run(Greatest(nodes, |node: u32| !(node ^ wanted))) == u32::MAX
}

/// The greatest value of a function on the nodes.
struct Greatest<'a, F>(&'a [u32], F);

impl<F: Fn(u32) -> u32> Job for Greatest<'_, F> {
    type Output = u32;

    #[inline(always)]
    fn run<L: Lanes>(self) -> u32 {
        let mut greatest = 0;
        for &node in self.0 {
            greatest = greatest.max(self.1(node));
        }
        greatest
    }
}
