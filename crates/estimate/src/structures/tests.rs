//! What every structure owes: exact sensitivities, and the recovery of a system of its own kind.

use blockid_core::common::testing::{lag, logged, menagerie};
use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Record, Signals, Start};
use blockid_core::estimator::{Estimator, Training};
use blockid_core::model::*;
use blockid_core::numeric::levenberg_marquardt::Problem;
use blockid_core::numeric::{Matrix, dot, math};
use blockid_core::score::nrmse;
use blockid_core::{Seed, model};
use rayon::prelude::*;

use super::outline::{Kind, describe};
use super::*;
use crate::OutputError;
use crate::pem::noise::Arma;
use crate::pem::objective::Objective;
use crate::pem::prior::time_constants;
use crate::starts::delays::guesses;

/// A ringing plant with coloured noise and some missing outputs. With one input it is long enough
/// for a network to grow.
fn data(inputs: usize) -> Data {
    let mut stream = Seed(1).stream("data", 0);
    let u =
        staircase(if inputs == 1 { 1000 } else { 300 }, 3, &vec![(-1.7, 1.7); inputs], &mut stream)
            .0;
    let mixed = Block::from(Affine::linear(Matrix::from_element(1, inputs, 0.7)));
    let y = mixed.then(lag(&[0.0, 0.1, 0.1], &[1.0, -1.6, 0.9])).respond(&u, Start::Steady);
    let noise = lag(&[0.05], &[1.0, -0.9]).respond(&y.map(|_| stream.gaussian()), Start::Rest);
    let y = (y + noise).map_with_location(|k, _, y| if k % 41 == 22 { f64::NAN } else { y });
    let records = [Record::new(Signals(u), Signals(y), 1.0).unwrap()];
    Data::new(Training::with_gaps(&records).unwrap(), Clone::clone, Clone::clone)
}

/// Along a direction that moves every unknown, the cost must change as the gradient says.
fn assert_exact_jacobian(solution: &Solution, data: &Data) {
    let objective = Objective::new(solution, data);
    let mut solution = solution.clone();
    // A parameter of the noise that is at its bound can move only one way.
    solution.noise.iter_mut().flat_map(|arma| &mut arma.parameters).for_each(|x| *x *= 0.9);
    let point = objective.at(solution.clone().with_initial_states(data));
    let equations = objective.linearised(&point).unwrap();
    let share = |i: usize| math::cos(1.3 * (i * i) as f64) / equations.gram[(i, i)].max(1.0).sqrt();
    let cost = |size: f64| {
        let step: Vec<f64> = (0..objective.count).map(|i| size * share(i)).collect();
        objective.moved(&point, &step).map(|moved| moved.solution.cost)
    };
    let slope = |step: f64| Some((cost(-step)? - cost(step)?) / (2.0 * step));
    // A kink spoils a long difference, and the point at which a noise filter settles spoils a short
    // one.
    let (Some(short), Some(long)) = (slope(1e-5), slope(1e-3)) else { return };
    let predicted_reduction =
        2.0 * dot(&equations.gradient, &(0..objective.count).map(share).collect::<Vec<_>>());
    let measured = if (short - predicted_reduction).abs() < (long - predicted_reduction).abs() {
        short
    } else {
        long
    };
    // The step is of about one standard error, and the derivatives of a noise model are one-sided
    // differences.
    assert!(
        (measured - predicted_reduction).abs() < 0.1 + 0.005 * predicted_reduction.abs(),
        "{}, {:?}: {measured}, not {predicted_reduction}",
        describe(&solution.block),
        solution.noise
    );
}

#[test]
fn every_structure_has_neighbours_and_each_has_exact_sensitivities() {
    let mut has_moved = vec![false; STRUCTURES.len()];
    for data in [data(1), data(2)] {
        let guesses = guesses(&data);
        let context = Context {
            data: &data,
            request: &Request::OPEN,
            guesses: &guesses,
            simplest: None,
            is_explained: false,
            is_settled: false,
            seed: Seed(1),
        };
        let first =
            Solution::new(linear::regressions(&data, &[1, 1][..data.inputs()], 2).remove(1));
        let mut parents = vec![first.fitted(&data, 10)];
        let mut next = 0;
        while let Some(parent) = parents.get(next).cloned() {
            for (structure, has_moved) in STRUCTURES.iter().zip(&mut has_moved) {
                if structure.moves(&context, &parent) == 0
                    || (next > 0 && structure.starts_afresh())
                    || (next >= 14 && *has_moved)
                {
                    continue;
                }
                for proposal in structure.neighbours(&context, &parent, 0).into_iter().take(2) {
                    let start = match proposal {
                        Proposal::Start(start) => start,
                        Proposal::Regression(regression) => {
                            Solution::new(regression(&data).unwrap())
                        }
                    };
                    let start = start.fitted(&data, 1);
                    if start.cost.is_finite() {
                        // A steady state's derivatives are differences, too coarse for a lag so slow
                        // that it is ruled out.
                        if time_constants(&start.block).iter().all(|time| *time < 1e4) {
                            assert_exact_jacobian(&start, &data);
                        }
                        *has_moved = true;
                        if parents
                            .iter()
                            .all(|known| Kind::all(&known.block) != Kind::all(&start.block))
                        {
                            parents.push(start);
                        }
                    }
                }
            }
            next += 1;
        }
    }
    assert!(has_moved.iter().all(|has_moved| *has_moved), "{has_moved:?}");
}

#[test]
fn so_has_every_kind_of_block_under_every_kind_of_noise() {
    let plays = vec![Play { width: 0.0, weight: 0.4 }, Play { width: 0.5, weight: 0.7 }];
    let block = Block::from(model::Hysteresis(vec![plays])).then(menagerie());
    for noise in [
        vec![],
        vec![Arma::new(&[0.7, -0.2], &[0.3, 0.1], false)],
        vec![Arma::new(&[], &[0.6], true)],
        vec![Arma::new(&[], &[0.6], true).with_ramp().moved(&[0.0, 1.0])],
        vec![Arma::default().with_ramp().moved(&[1.0])],
    ] {
        assert_exact_jacobian(&Solution { noise, ..Solution::new(block.clone()) }, &data(1));
    }
}

#[test]
fn each_family_recovers_its_own_kind_to_half_the_noise() {
    let curve = |curve: Curve| Block::from(Elementwise(vec![curve]));
    let dead_zone = curve(Curve::DeadZone { low: -0.3, high: 0.2, gain: 1.5, offset: 0.0 });
    let saturation = curve(Curve::Saturation { low: -0.3, high: 0.4, gain: 1.5, offset: 0.0 });
    let slow = lag(&[0.0, 0.2], &[1.0, -0.8]);
    let inverse = lag(&[0.0, -0.1, 0.2], &[1.0, -1.3, 0.4]);
    let affine = |row: &[f64]| Affine::linear(Matrix::from_row_slice(1, row.len(), row));
    let spring = Block::from(model::Feedback {
        drive: affine(&[1.0, 0.0]),
        maps: vec![Static::Polynomial(Polynomial::on_each(1, &[0.0, 0.0, 1.0]))],
        update: affine(&[0.85, 0.4, -0.2]),
        readout: affine(&[1.0, 0.0, 0.0]),
    });
    let cases = [
        (Family::Linear, inverse.clone()),
        (
            Family::Linear,
            Block::from(Affine::shift(vec![0.1])).then(lag(&[0.0, 0.05], &[1.0, -1.0])),
        ),
        (Family::Hammerstein, dead_zone.clone().then(Delay(vec![23])).then(inverse)),
        (Family::Wiener, slow.clone().then(saturation.clone())),
        (Family::HammersteinWiener, dead_zone.then(slow.clone()).then(saturation.clone())),
        (
            Family::WienerHammerstein,
            lag(&[0.0, 0.5], &[1.0, -0.5]).then(saturation).then(slow.clone()),
        ),
        (Family::Hysteresis, Block::from(model::Hysteresis::backlash(&[0.4])).then(slow.clone())),
        (Family::Hysteresis, slow.clone().then(model::Hysteresis::backlash(&[0.2]))),
        (Family::Feedback, spring.clone()),
        (Family::Narx, spring),
        (Family::Arx, slow),
    ];
    cases.into_par_iter().for_each(|(family, system)| {
        let records = [1, 2].map(|seed| logged(&system, seed)[1].clone());
        let fit = OutputError::of(family).fit(&records, Seed(1)).unwrap();
        let [clean, noisy] = logged(&system, 3);
        let window = Signals(noisy.outputs().0.rows(0, 50).into());
        let simulated =
            fit.model.simulate_with_window(clean.inputs(), Start::Steady, &window).unwrap().outputs;
        let scored = |signals: &Signals| Signals(signals.0.clone().remove_rows(0, 50));
        let error = nrmse(&scored(clean.outputs()), &scored(&simulated));
        assert!(error < 2.5, "{family:?}: {error}\n{}", fit.model);
        assert!(
            fit.trials
                .iter()
                .filter(|trial| trial.chosen)
                .all(|trial| trial.method == family.name())
        );
    });
}

#[test]
fn two_inputs_and_two_outputs_with_their_own_delays_are_recovered() {
    let path = |input: usize, delay: usize, block: Block| {
        Block::from(Affine::selection(2, input, 1)).then(Delay(vec![delay])).then(block)
    };
    let first = Block::Parallel(vec![
        path(0, 2, lag(&[0.3], &[1.0, -0.7])),
        path(1, 15, lag(&[0.1], &[1.0, -0.9])),
    ]);
    let system = Block::Stack(vec![
        first.then(Elementwise(vec![Curve::Tanh])),
        path(1, 1, lag(&[0.5], &[1.0, -0.5])),
    ]);
    let run = |seed| {
        let u = staircase(700, 4, &[(-1.5, 1.5); 2], &mut Seed(seed).stream("input", 0));
        Record::new(u.clone(), Signals(system.respond(&u.0, Start::Steady)), 1.0).unwrap()
    };
    let noisy =
        Noise::Gaussian(0.05).add_to_outputs(&run(1), &mut Seed(1).stream("noise", 0)).unwrap();
    let model = OutputError::of(Family::Wiener).fit(&[noisy], Seed(1)).unwrap().model;
    let test = run(2);
    assert!(
        nrmse(test.outputs(), &model.simulate(test.inputs(), Start::Steady).unwrap().outputs) < 2.5,
        "{model}"
    );
}
