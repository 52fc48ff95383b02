//! Straight-line programs of sums of products, on registers that hold a few batches each.
//!
//! Writing the pull-back as such a program lets one loop serve every form, while it skips what is
//! structurally zero and computes equal expressions once.

use std::collections::{BTreeMap, HashMap};

use crate::simd::{Batch, LANES, Lanes};

pub(super) type Register = u32;

/// The batches that a register holds. Decoding a sum once for all of them takes it out of the way
/// of the arithmetic.
pub(super) const SLOTS: usize = 4;

/// A number that a program reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Leaf {
    /// A factor of the map of one side.
    Factor { side: usize, index: usize },
    /// An output of the kernel.
    Output(usize),
    /// The weight of the quadrature point.
    Weight,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Leaf(Leaf),
    /// The bits of a number.
    Constant(u64),
    Sum(Vec<[Register; 2]>),
}

/// Collects expressions, giving equal ones the same register.
#[derive(Default)]
pub(super) struct Builder {
    nodes: Vec<Node>,
    known: HashMap<Node, Register>,
}

impl Builder {
    pub fn leaf(&mut self, leaf: Leaf) -> Register {
        self.insert(Node::Leaf(leaf))
    }

    pub fn constant(&mut self, value: f64) -> Register {
        self.insert(Node::Constant(value.to_bits()))
    }

    pub fn product(&mut self, a: Register, b: Register) -> Register {
        self.sum(vec![[a, b]])
    }

    pub fn sum(&mut self, mut products: Vec<[Register; 2]>) -> Register {
        let one = self.constant(1.0);
        match products[..] {
            [[a, b]] if a == one => return b,
            [[a, b]] if b == one => return a,
            _ => {}
        }
        products.iter_mut().for_each(|pair| pair.sort_unstable());
        products.sort_unstable();
        self.insert(Node::Sum(products))
    }

    fn insert(&mut self, node: Node) -> Register {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() as Register - 1
        })
    }

    /// The program that computes `results`, and nothing else.
    pub fn finish(self, results: &[Register]) -> Program {
        let mut needed = vec![false; self.nodes.len()];
        results
            .iter()
            .for_each(|&result| needed[result as usize] = true);
        for (register, node) in self.nodes.iter().enumerate().rev() {
            if let (Node::Sum(products), true) = (node, needed[register]) {
                products
                    .as_flattened()
                    .iter()
                    .for_each(|&operand| needed[operand as usize] = true);
            }
        }
        let mut program = Program::default();
        // The new number of each register, and the longest chain of sums that leads to it.
        let (mut numbers, mut depths) = (vec![0; needed.len()], vec![0; needed.len()]);
        let mut runs: BTreeMap<(usize, usize), Vec<Register>> = BTreeMap::new();
        for (old, node) in self
            .nodes
            .iter()
            .enumerate()
            .filter(|(old, _)| needed[*old])
        {
            let new = program.registers;
            program.registers += 1;
            numbers[old] = new as Register;
            match *node {
                Node::Leaf(Leaf::Factor { side, index }) => {
                    program.factors[side].push((new, index))
                }
                Node::Leaf(Leaf::Output(index)) => program.outputs.push((new, index)),
                Node::Leaf(Leaf::Weight) => program.weight = Some(new),
                Node::Constant(bits) => program.constants.push((new, f64::from_bits(bits))),
                Node::Sum(ref products) => {
                    let operands = products
                        .as_flattened()
                        .iter()
                        .map(|&operand| operand as usize);
                    depths[old] = 1 + operands.clone().map(|o| depths[o]).max().unwrap_or(0);
                    let words = runs.entry((depths[old], products.len())).or_default();
                    words.push(numbers[old]);
                    words.extend(operands.map(|operand| numbers[operand]));
                }
            }
        }
        program.runs = runs
            .into_iter()
            .map(|((_, length), words)| (length, words))
            .collect();
        program.results = results
            .iter()
            .map(|&result| numbers[result as usize] as usize)
            .collect();
        program
    }
}

/// A finished program. The lists of leaves pair a register with what goes into it.
#[derive(Default)]
pub(super) struct Program {
    pub registers: usize,
    pub constants: Vec<(usize, f64)>,
    pub factors: [Vec<(usize, usize)>; 2],
    pub outputs: Vec<(usize, usize)>,
    pub weight: Option<usize>,
    pub results: Vec<usize>,
    /// Independent sums with the same number of products, so that the loop over them is
    /// unrolled or well predicted. Each is its register, then the operands of each product.
    runs: Vec<(usize, Vec<Register>)>,
}

impl Program {
    /// Computes every sum from the leaves.
    #[inline(always)]
    pub fn execute<L: Lanes>(&self, registers: &mut [[Batch; SLOTS]]) {
        for (length, words) in &self.runs {
            match *length {
                1 => sums::<L>(1, words, registers),
                2 => sums::<L>(2, words, registers),
                3 => sums::<L>(3, words, registers),
                length => sums::<L>(length, words, registers),
            }
        }
    }
}

#[inline(always)]
fn sums<L: Lanes>(length: usize, mut words: &[Register], registers: &mut [[Batch; SLOTS]]) {
    while let Some((sum, rest)) = words.split_at_checked(1 + 2 * length) {
        words = rest;
        for part in 0..LANES / L::WIDTH {
            let mut totals = [L::splat(0.0); SLOTS];
            for k in 0..length {
                let (a, b) = (
                    &registers[sum[1 + 2 * k] as usize],
                    &registers[sum[2 + 2 * k] as usize],
                );
                for slot in 0..SLOTS {
                    let (a, b) = (L::load(&a[slot], part), L::load(&b[slot], part));
                    totals[slot] = if k == 0 {
                        a * b
                    } else {
                        a.mul_add(b, totals[slot])
                    };
                }
            }
            let result = &mut registers[sum[0] as usize];
            for slot in 0..SLOTS {
                totals[slot].store(&mut result[slot], part);
            }
        }
    }
}
