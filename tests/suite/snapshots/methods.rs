//! What each paper's method, in each of its forms, makes of one noisy record.

use std::fmt::Write;

use blockid::{Record, Seed, Start, estimate};
use blockid_bench::task::staged::Rig;
use blockid_core::data::Noise;
use blockid_core::data::excitation::staircase;
use blockid_core::plant::by_name;

use super::{assert_snapshot, listed};

const DIGITS: usize = 5;

/// The plant that gives the record, and then the method with its settings.
const FITS: &[(&str, &str)] = &[
    ("packed-bed", "multichannel channels=3 modes=3 terms=4"),
    ("packed-bed", "multichannel channels=2 modes=3 terms=4 rate=20 split=sequential"),
    ("packed-bed", "multichannel channels=2 modes=3 terms=4 rate=20 split=weighted constant=true"),
    ("staged", "staged-fir"),
    ("staged", "staged-fir length=30 mixing=arx arx-orders=2,1,1,2 arx-lags=2,1,2,2 map=table"),
    ("staged", "staged-fir length=30 mixing=dominant prefilter=1,-0.5"),
    ("staged", "staged-fir length=30 mixing=frequency frequency=0.3 map=network units=4"),
    ("jeng-example3", "fir"),
    ("chen-example1", "integral-hammerstein order=3 zeros=1 delay=2"),
    ("chen-example2", "integral-wiener delay=1.5 horizon=15"),
    ("chen-example2", "integral-wiener delay=1.5 horizon=15 update=substitution"),
    ("chen-example2", "integral-wiener delay=1.5 horizon=15 update=solved"),
    ("chen-example1", "voros order=3 delay=8 key-lag=3"),
    ("jeng-example3", "gomez-baeyens"),
    ("jeng-example3", "gomez-baeyens structure=wiener"),
    ("jeng-example3", "interval-wiener"),
    ("jeng-example3", "interval-hammerstein"),
    ("jeng-example3", "interval-hammerstein band=factored"),
    ("jeng-example3", "interval-hammerstein band=factored factoring=printed alpha=0.9"),
];

fn records(plant: &str) -> Vec<Record> {
    let stream = &mut Seed(1).stream(plant, 0);
    let clean = if plant == "staged" {
        let rig = Rig::example1(1.0);
        [rig.stages().unwrap(), rig.grids(9, 1, stream).unwrap()].concat()
    } else {
        let (levels, dt) =
            if plant == "packed-bed" { ((-0.4, 2.6), 0.002) } else { ((-1.0, 1.0), 0.25) };
        let plant = by_name(plant).unwrap();
        vec![plant.simulate(&staircase(400, 4, &vec![levels; plant.inputs()], stream), dt).unwrap()]
    };
    clean
        .iter()
        .map(|record| Noise::Gaussian(0.01).add_to_outputs(record, stream).unwrap())
        .collect()
}

#[test]
fn every_method_of_the_papers_gives_its_snapshot() {
    let mut text = String::new();
    for (plant, description) in FITS {
        let mut words = description.split(' ');
        let mut method = estimate::by_name(words.next().unwrap()).unwrap();
        words
            .filter_map(|word| word.split_once('='))
            .for_each(|(key, value)| method.set(key, value).unwrap());
        let records = records(plant);
        let fit = method.fit(&records, Seed(1)).unwrap();
        writeln!(text, "{description}, on {plant}").unwrap();
        for (name, value) in fit.choices.iter().chain(fit.parameters.iter().take(8)) {
            writeln!(text, "  {name}: {}", listed([*value], DIGITS)).unwrap();
        }
        let inputs = records[records.len() - 1].part(0..60);
        let simulation = fit.model.simulate(inputs.inputs(), Start::Rest).unwrap();
        let edges =
            simulation.band.iter().flat_map(|band| [("low", &band.low), ("high", &band.high)]);
        for (name, signals) in [("outputs", &simulation.outputs)].into_iter().chain(edges) {
            let last = signals.channel(signals.channels() - 1);
            let values = [signals.channel(0), last]
                .into_iter()
                .flat_map(|channel| [19, 39, 59].map(|k| channel[k]));
            writeln!(text, "  {name}: {}", listed(values, DIGITS)).unwrap();
        }
    }
    assert_snapshot("methods", &text);
}
