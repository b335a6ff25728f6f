use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use blockid::bench::{Predictor, Problem, Status, Study, StudyError};
use blockid::estimate::{self, FitError, Monitor};
use blockid::model::{Curve, Part, Simulation};
use blockid::{Model, Seed, Signals, Start};
use blockid_core::numeric::math;
use tempfile::tempdir;

use super::{Arma, assert_near, every_kind, response, steps, valve};
use crate::support::{Csv, files, largest_difference, repository};

struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: it only counts, and leaves the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_simulator_gives_the_rows_of_a_simulation_without_allocating() {
    for (name, model) in every_kind() {
        let inputs =
            Signals::from_fn(200, model.inputs(), |k, j| math::cos(0.3 * k as f64 + j as f64));
        for start in [Start::Steady, Start::Rest] {
            let whole = model.simulate(&inputs, start).unwrap().outputs;
            let mut simulator = model.simulator(&inputs.sample(0), start).unwrap();
            for k in 0..200 {
                let input = inputs.sample(k);
                let expected = whole.sample(k);
                let before = ALLOCATIONS.get();
                let outputs = simulator.step(&input).unwrap();
                assert!(ALLOCATIONS.get() == before || name.contains("inverse"), "{name}");
                assert!(
                    outputs.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9),
                    "{name} at {k}"
                );
            }
            assert!(simulator.step(&[]).is_err());
        }
    }
}

#[test]
fn a_fitted_models_blocks_can_be_read_and_built_again() {
    let record = Arma::white(0.1).record(&valve(), &steps(1000, (20.0, 80.0), 1), 1);
    let mut method = estimate::by_name("hammerstein").unwrap();
    method.set("shape", "dead-zone").unwrap();
    let fit = method.fit(std::slice::from_ref(&record), Seed(1)).unwrap();
    let low = |block: Part| match block {
        Part::Curves { curves } => curves.iter().find_map(|curve| {
            if let Curve::DeadZone { low, .. } = curve { Some(*low) } else { None }
        }),
        _ => None,
    };
    let low = fit.model.blocks().into_iter().find_map(low).unwrap();
    assert_near(low, 45.0, 0.2);
    assert!(
        fit.parameters.iter().any(|(name, value)| name.ends_with(".low") && *value == low),
        "{:?}",
        fit.parameters
    );

    let again = fit
        .model
        .blocks()
        .into_iter()
        .fold(Model::builder(1, 2.0), |builder, block| builder.then(block))
        .build()
        .unwrap();
    assert!(
        largest_difference(
            &response(&again, record.inputs()),
            &response(&fit.model, record.inputs())
        ) < 1e-9
    );
    for wrong in [
        Model::builder(2, 1.0).delay(1),
        Model::builder(1, 1.0).transfer(&[f64::NAN], &[1.0]),
        Model::builder(1, 1.0),
        Model::builder(1, 0.0).delay(1),
    ] {
        assert!(wrong.build().is_err());
    }
}

#[test]
fn one_callback_follows_a_fit_and_cancels_it() {
    let records = [Arma::white(0.1).record(&valve(), &steps(400, (20.0, 80.0), 1), 1)];
    for name in ["auto", "process", "fir"] {
        let method = estimate::by_name(name).unwrap();
        let calls = Arc::new(AtomicUsize::new(0));
        let after = |most: usize| {
            let calls = calls.clone();
            Monitor::new(move |_| {
                if calls.fetch_add(1, Ordering::Relaxed) < most {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })
        };
        let [followed, unfollowed] = [
            method.fit_monitored(&records, Seed(1), &after(usize::MAX)),
            method.fit(&records, Seed(1)),
        ];
        assert_eq!(
            followed.unwrap().model.to_json().unwrap(),
            unfollowed.unwrap().model.to_json().unwrap()
        );
        let all = calls.load(Ordering::Relaxed);
        for most in [0, all / 100, all / 2, all - 1] {
            calls.store(0, Ordering::Relaxed);
            assert!(
                matches!(
                    method.fit_monitored(&records, Seed(1), &after(most)),
                    Err(FitError::Cancelled)
                ),
                "{name} after {most}"
            );
        }
    }
}

#[derive(Debug)]
struct Mine {
    has_model: bool,
}

impl Predictor for Mine {
    fn predict(&self, _: &Problem) -> Result<Vec<Simulation>, Box<dyn std::error::Error>> {
        Err("it is not asked for a free run".into())
    }

    fn fitted_model(&self, problem: &Problem) -> Result<Option<Model>, Box<dyn std::error::Error>> {
        Ok(Some(estimate::by_name("fir")?.fit(&problem.training, problem.seed)?.model)
            .filter(|_| self.has_model))
    }
}

#[test]
fn a_study_ranks_by_horizon_and_can_be_cancelled_and_resumed() {
    let out = tempdir().unwrap();
    let study = || {
        let study = Study::new()
            .task("chen-h:noise=0.1")
            .unwrap()
            .method("fir")
            .unwrap()
            .method("hammerstein:order=3")
            .unwrap();
        study
            .predictor("mine", Mine { has_model: true })
            .predictor("bare", Mine { has_model: false })
            .replicates(2)
            .horizon(1)
    };
    let early = Monitor::new(|progress| {
        if progress.runs.is_some_and(|(done, _)| done > 0) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    assert!(matches!(study().monitor(early).run(&out), Err(StudyError::Cancelled)));
    let comparison = study().run(&out).unwrap();
    let of =
        |method: &str| comparison.scores().iter().find(|score| score.method == method).unwrap();
    assert_eq!((of("mine").rmse, of("bare").status), (of("fir").rmse, Status::Skipped));
    assert!(of("hammerstein:order=3").rmse < of("fir").rmse);
    let other = study().horizon(2).against(&out).run(tempdir().unwrap()).unwrap_err();
    assert!(other.to_string().contains("same horizon"), "{other}");
}

/// `tests/formats/simulations/` holds what the release of model file 2 gave for each.
#[test]
fn every_stored_model_simulates_as_it_did() {
    let simulations = files(&repository("tests/formats/simulations"));
    assert_eq!(simulations.len(), 13);
    for (name, bytes) in simulations {
        let stored = Csv::parse(&String::from_utf8(bytes).unwrap());
        let folder =
            if name.to_string_lossy().starts_with("model-") { "formats" } else { "blocks" };
        let path = repository("tests").join(folder).join(name.with_extension("json"));
        let model = Model::from_json(&std::fs::read_to_string(path).unwrap()).unwrap();
        let [inputs, outputs] = [model.input_names(), model.output_names()].map(|names| {
            let channels: Vec<_> = names.iter().map(|name| stored.numbers(name)).collect();
            Signals::from_channels(&channels).unwrap()
        });
        let simulated = model.simulate(&inputs, Start::Steady).unwrap().outputs;
        assert!(largest_difference(&simulated, &outputs) < 1e-9, "{}", name.display());
    }
}
