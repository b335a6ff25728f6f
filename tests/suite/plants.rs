//! Plants against independently computed trajectories; see `tests/reference/README.md`.

use blockid::Signals;
use blockid::plant::{self, Plant, PlantError, Rod};
use blockid_core::numeric::math;

use crate::support::{Csv, blockid, largest_difference, repository};

/// Each plant, and the largest error that its reference allows.
const REFERENCES: &[(&str, f64)] =
    &[("rod", 1e-3), ("packed-bed", 5e-4), ("column32", 1e-6), ("cstr", 1e-6), ("column-a", 1e-6)];

#[test]
fn every_plant_matches_its_reference() {
    for (name, tolerance) in REFERENCES {
        let printed =
            blockid(repository("tests/reference"), &format!("simulate {name} {name}.csv"), 0);
        let ours = Csv::parse(&printed.stdout);
        let reference = Csv::reference(name);
        assert_eq!(ours.numbers("t"), reference.numbers("t"));
        let error = largest_difference(&ours.signals("y"), &reference.signals("y"));
        assert!(error < *tolerance, "{name} misses by {error:e}");
    }
}

#[test]
fn a_held_input_gives_the_same_response_at_any_sample_time() {
    const COARSER: usize = 25;
    for (name, tolerance) in REFERENCES {
        let plant = plant::by_name(name).unwrap();
        let reference = Csv::reference(name);
        let dt = reference.numbers("t")[1];
        let levels = reference.signals("u");
        let level = |k: usize, j| levels.channel(j)[COARSER * k];
        let fine = Signals::from_fn(8 * COARSER, plant.inputs(), |k, j| level(k / COARSER, j));
        let fine = plant.simulate(&fine, dt).unwrap();
        let coarse = plant
            .simulate(&Signals::from_fn(8, plant.inputs(), level), COARSER as f64 * dt)
            .unwrap();
        let every = |k, j| fine.outputs().channel(j)[COARSER * k];
        let gap = largest_difference(
            coarse.outputs(),
            &Signals::from_fn(8, fine.outputs().channels(), every),
        );
        assert!(gap < tolerance / 5.0, "{name} differs by {gap:e}");
    }
}

#[test]
fn the_grids_converge_with_order_two() {
    for (name, coarsest) in [("rod", 20), ("packed-bed", 15)] {
        let reference = Csv::reference(name);
        let errors = [1, 2, 4].map(|refinement| {
            let mut plant = plant::by_name(name).unwrap();
            plant.set("cells", &(coarsest * refinement).to_string()).unwrap();
            let record =
                plant.simulate(&reference.signals("u"), reference.numbers("t")[1]).unwrap();
            largest_difference(record.outputs(), &reference.signals("y"))
        });
        for order in errors.windows(2).map(|pair| math::log2(pair[0] / pair[1])) {
            assert!((order - 2.0).abs() < 0.15, "{name} has order {order}");
        }
    }
}

fn constant(plant: &dyn Plant, level: f64, dt: f64) -> Result<f64, PlantError> {
    let record = plant
        .simulate(&Signals::from_fn((20.0 / dt) as usize, plant.inputs(), |_, _| level), dt)?;
    Ok(record.outputs().channel(record.outputs().channels() / 2)[record.samples() - 1])
}

#[test]
fn the_rod_ignites_or_cools_as_an_independent_solver_finds() {
    let midpoint = |level| constant(&Rod::default(), level, 0.5).unwrap();
    assert!((midpoint(0.1) - 14.1).abs() < 0.05 && (midpoint(1.1) - 15.2).abs() < 0.05);
    assert!((-1.0..0.0).contains(&midpoint(-0.75)));
}

#[test]
fn the_singularity_is_an_error_whose_time_does_not_depend_on_the_sampling() {
    for name in ["rod", "packed-bed"] {
        let times =
            [0.01, 5.0].map(|dt| match constant(&*plant::by_name(name).unwrap(), -3.0, dt) {
                Err(PlantError::OutOfDomain { time, .. }) => time,
                other => panic!("{name}: {other:?}"),
            });
        assert!(times[0] > 0.0 && (times[0] - times[1]).abs() < 1e-4, "{name}: {times:?}");
    }
}

#[test]
fn a_wild_input_gives_numbers_or_an_error() {
    for ((name, _), level) in
        REFERENCES.iter().flat_map(|r| [1e4, -1e4, 1e300].map(|level| (r, level)))
    {
        match constant(&*plant::by_name(name).unwrap(), level, 5.0) {
            Ok(output) => assert!(output.is_finite()),
            Err(error) => assert!(error.to_string().contains("t = "), "{name}: {error}"),
        }
    }
}

#[test]
fn every_plant_rests_under_its_first_reference_input() {
    for name in ["column32", "cstr", "column-a"] {
        let reference = Csv::reference(name);
        let plant = plant::by_name(name).unwrap();
        let input = reference.signals("u").sample(0);
        let rest = reference.signals("y").sample(0);
        let record =
            plant.simulate(&Signals::from_fn(3, input.len(), |_, j| input[j]), 100.0).unwrap();
        assert!(
            largest_difference(record.outputs(), &Signals::from_fn(3, rest.len(), |_, i| rest[i]))
                < 1e-9,
            "{name}"
        );
    }
}

#[test]
fn the_discrete_examples_follow_their_difference_equations() {
    // A step to u = (1, −1). In Example 1 v = (4, 0); in Example 3 v = (−1, 1).
    let cases = [
        ("jeng-example1", [[0.0, 0.4, 1.68], [0.0, 1.2, 2.96]]),
        ("jeng-example3", [[0.0, 0.702, 1.23573], [0.0, -0.752, -1.26835]]),
    ];
    for ((name, expected), dt) in cases.into_iter().zip([1.0, 0.3]) {
        let step = Signals::from_fn(3, 2, |_, j| [1.0, -1.0][j]);
        let record = plant::by_name(name).unwrap().simulate(&step, dt).unwrap();
        assert!(
            largest_difference(record.outputs(), &Signals::from_channels(&expected).unwrap())
                < 1e-12
        );
    }
}

/// Without its reaction the rod is linear, and a source of 2 acts as a coolant that is warmer by 1.
#[test]
fn a_heat_source_acts_on_its_own_part_of_the_rod() {
    let rod = Rod::default().reaction(0.0);
    let on = |input: usize, inputs, level: f64| {
        Signals::from_fn(20, inputs, move |_, j| if j == input { level } else { 0.0 })
    };
    let cooled = rod.simulate(&on(1, 4, 1.0), 0.1).unwrap();
    let heated = rod.sources(4).simulate(&on(4 + 1, 8, 2.0), 0.1).unwrap();
    assert!(cooled.outputs().channel(7)[19] > 0.3);
    assert!(largest_difference(cooled.outputs(), heated.outputs()) < 0.01);
}
