//! The poles of a linear system, and which of them each path has.
//!
//! The states fall into groups that act on each other. Each group's poles are found apart, so a
//! delay, whose states are in no such group, adds none and blurs none.

use crate::model::{ON_THE_CIRCLE, StateSpace};
use crate::numeric::math;
use crate::numeric::roots::{Complex, eigenvalues};

/// A real pole, or a pair of complex ones.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// The time in which it falls by a factor of e. It is infinite for an integrator, and negative
    /// if the mode grows.
    pub time_constant: f64,
    /// The damping ratio ζ, which is 1 for a lag.
    pub damping: f64,
    /// The period of its oscillation, if it has one.
    pub period: Option<f64>,
}

pub struct Graph<'a> {
    system: &'a StateSpace,
    /// For each state, those that it acts on; and those that act on it.
    edges: [Vec<Vec<usize>>; 2],
    /// One state of each group, and the group's poles.
    groups: Vec<(usize, Vec<Complex>)>,
}

fn reached(edges: &[Vec<usize>], mut open: Vec<usize>) -> Vec<bool> {
    let mut seen = vec![false; edges.len()];
    while let Some(state) = open.pop() {
        if !std::mem::replace(&mut seen[state], true) {
            open.extend(&edges[state]);
        }
    }
    seen
}

impl<'a> Graph<'a> {
    pub fn of(system: &'a StateSpace) -> Self {
        let (a, n) = (&system.a, system.a.nrows());
        let edges = [false, true].map(|back| {
            let acts =
                |from: usize, to: usize| a[if back { (from, to) } else { (to, from) }] != 0.0;
            (0..n).map(|from| (0..n).filter(|to| acts(from, *to)).collect()).collect()
        });
        let mut graph = Self { system, edges, groups: Vec::new() };
        let mut is_grouped = vec![false; n];
        for state in 0..n {
            if !is_grouped[state] {
                let group = graph.on_paths([0, 1].map(|way| graph.edges[way][state].clone()));
                group.iter().for_each(|state| is_grouped[*state] = true);
                let mut poles = eigenvalues(&a.select_rows(&group).select_columns(&group));
                // Rounding splits a repeated pole into a pair, and moves one at zero.
                poles
                    .iter_mut()
                    .filter(|pole| pole.im.abs() < 1e-4 * (1.0 - pole.re).abs())
                    .for_each(|pole| pole.im = 0.0);
                poles.retain(|pole| pole.norm_sqr() > 1e-16);
                graph.groups.extend((!poles.is_empty()).then_some((state, poles)));
            }
        }
        graph
    }

    /// The states that are reached from the first of these, and that reach the second.
    fn on_paths(&self, [from, to]: [Vec<usize>; 2]) -> Vec<usize> {
        let after = reached(&self.edges[0], from);
        let before = reached(&self.edges[1], to);
        (0..after.len()).filter(|state| after[*state] && before[*state]).collect()
    }

    /// The states by which an input acts on an output.
    pub fn between(&self, input: usize, output: usize) -> Vec<usize> {
        let StateSpace { b, c, .. } = self.system;
        let all = 0..self.edges[0].len();
        self.on_paths([
            all.clone().filter(|state| b[(*state, input)] != 0.0).collect(),
            all.filter(|state| c[(output, *state)] != 0.0).collect(),
        ])
    }

    pub fn poles_among(&self, states: &[usize]) -> Vec<Complex> {
        let groups = self.groups.iter().filter(|(state, _)| states.contains(state));
        groups.flat_map(|(_, poles)| poles.clone()).collect()
    }

    pub fn modes(&self, dt: f64) -> Vec<Mode> {
        let groups = self.groups.iter().enumerate();
        let distinct =
            groups.filter(|(i, group)| self.groups[..*i].iter().all(|other| other.1 != group.1));
        let mode = |pole: &Complex| {
            let (radius, angle) = math::polar(*pole);
            let decay = if (radius - 1.0).abs() <= ON_THE_CIRCLE { 0.0 } else { -math::ln(radius) };
            Mode {
                time_constant: dt / decay,
                damping: if angle == 0.0 { 1.0 } else { decay / math::hypot(decay, angle) },
                period: (angle != 0.0).then(|| std::f64::consts::TAU * dt / angle.abs()),
            }
        };
        let mut modes: Vec<Mode> = distinct
            .flat_map(|(_, (_, poles))| poles)
            .filter(|pole| pole.im >= 0.0)
            .map(mode)
            .collect();
        modes.sort_by(|a, b| a.time_constant.recip().total_cmp(&b.time_constant.recip()));
        modes
    }
}
