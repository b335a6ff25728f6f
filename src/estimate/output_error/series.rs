//! Candidates whose blocks are in series, each begun with the response of a simpler one.

use rayon::prelude::*;

use super::contest::{Candidate, best};
use super::search::Search;
use super::{FREE_ZERO, Family, coupled, linear, splits};
use crate::model::{Block, Curve, Elementwise, Filter, Transfer};

/// Of the candidates that are nearly as good as the best, the one with the fewest parameters. A
/// nonlinearity blurs the dynamics, so the best may have orders to spare.
pub fn simplest(linears: &[Candidate]) -> Option<&Candidate> {
    let bar = 1.1 * best(linears)?.score();
    linears.iter().filter(|linear| linear.score() < bar).min_by_key(|linear| linear.parameters())
}

pub fn candidates(search: &Search, linears: &[Candidate]) -> Vec<Candidate> {
    let mut starts: Vec<&Candidate> = best(linears).into_iter().chain(simplest(linears)).collect();
    starts.dedup_by(|a, b| std::ptr::eq(*a, *b));
    let mut starts: Vec<Block> = starts.iter().map(|start| start.solution.block.clone()).collect();
    let is_poor = best(linears).is_some_and(|best| best.merit.fitted > 0.5);
    starts.extend(is_poor.then(|| from_squares(search)).flatten());

    let both = search.tries(Family::HammersteinWiener);
    let single = |family: Family, wanted: bool, insert: fn(&Block) -> Block| {
        let tried = starts.par_iter().filter(|_| wanted || search.wants(family));
        let tried: Vec<Candidate> =
            tried.map(|start| search.grown(family, insert(start))).collect();
        best(&tried).map(|found| search.retuned(found.clone()))
    };
    let sandwich = search.tries(Family::WienerHammerstein);
    let ((hammerstein, wiener), (split, coupled)) = rayon::join(
        || {
            rayon::join(
                || single(Family::Hammerstein, both, with_input_curves),
                || single(Family::Wiener, both || sandwich, with_output_curves),
            )
        },
        || {
            rayon::join(
                || sandwich.then(|| splits::candidate(search, linears)).flatten(),
                || {
                    (search.thorough && (both || search.wants(Family::Hammerstein)))
                        .then(|| coupled::candidate(search, linears))
                        .flatten()
                },
            )
        },
    );

    let mut jobs: Vec<(Family, Block)> = Vec::new();
    if both {
        jobs.extend(
            hammerstein
                .iter()
                .chain(&coupled)
                .map(|c| (Family::HammersteinWiener, with_output_curves(&c.solution.block))),
        );
        jobs.extend(
            wiener
                .iter()
                .map(|c| (Family::HammersteinWiener, with_input_curves(&c.solution.block))),
        );
    }
    let beats_split = |wiener: &&Candidate| {
        sandwich && split.as_ref().is_none_or(|split| wiener.score() < 2.0 * split.score())
    };
    jobs.extend(
        wiener
            .iter()
            .filter(beats_split)
            .map(|c| (Family::WienerHammerstein, with_output_filters(&c.solution.block))),
    );
    let double: Vec<Candidate> =
        jobs.into_par_iter().map(|(family, block)| search.grown(family, block)).collect();
    [hammerstein, wiener, split, coupled].into_iter().flatten().chain(double).collect()
}

/// Where the nonlinearity is even, no linear model sees the dynamics; one of the squared inputs does.
fn from_squares(search: &Search) -> Option<Block> {
    let mut data = search.contest.data.clone();
    data.runs.iter_mut().for_each(|run| run.inputs.apply(|u| *u = *u * *u - 1.0));
    let delays = search.delays.map_or_else(|| super::delays::estimate(&data), <[usize]>::to_vec);
    let starts = linear::starts(&data, &delays, search.settings.order.unwrap_or(2));
    Some(linear::best_start(starts, &data)?.block)
}

fn identities(count: usize) -> Block {
    Elementwise(vec![
        Curve::Polynomial {
            range: (-1e3, 1e3),
            coefficients: vec![FREE_ZERO, 1.0 + FREE_ZERO]
        };
        count
    ])
    .into()
}

/// The same response, with a curve on each input after its delay.
fn with_input_curves(block: &Block) -> Block {
    let mut parts = block.parts().to_vec();
    parts.insert(1, identities(block.inputs()));
    Block::Series(parts)
}

/// The same response, with a curve on each output.
fn with_output_curves(block: &Block) -> Block {
    block.clone().then(identities(block.outputs()))
}

/// Nearly the same response, with a filter on each output that does nothing yet.
fn with_output_filters(block: &Block) -> Block {
    let filter = |i, j| {
        if i == j {
            Filter::new(&[1.0 + FREE_ZERO, -0.4], &[1.0, -0.4])
        } else {
            Filter::new(&[0.0], &[1.0])
        }
    };
    let row = |i| (0..block.outputs()).map(|j| filter(i, j)).collect();
    block.clone().then(Transfer { rows: (0..block.outputs()).map(row).collect() })
}
