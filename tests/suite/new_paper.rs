//! A whole paper in a few lines, to show that the harness gives it the rest. `docs/results.md`
//! points here.

use blockid::experiments::context;
use blockid_bench::Choice;
use blockid_bench::task::Task;
use blockid_bench::task::staircase::Staircase;
use blockid_core::common::registry::Entry;
use blockid_core::common::settings::settings;
use blockid_core::data::{Noise, Start};
use blockid_core::estimator::Estimator;
use blockid_core::plant::ChenExample2;
use blockid_core::score::nrmse;
use blockid_experiments::error::ExperimentError;
use blockid_experiments::harness::experiment::Experiment;
use blockid_experiments::harness::store::{Output, Registry, Store};
use blockid_experiments::harness::{Benchmark, Context, Job, Scores};
use blockid_methods::Fir;
use blockid_report::figure::{Figure, Layer, Pen, Plot};
use blockid_report::{Claim, Printed, ReportError, Results, Rule, Statement, Table};
use indicatif::ProgressBar;

const REGISTRY: Registry =
    &[Entry { name: "lag", summary: "A lag", make: || Box::new(Study::default()) }];

settings! {
    struct Study {
        /// Seeds, each with its own input.
        replicates: usize = 3 => 1..=100,
    }
}

fn task() -> Staircase {
    Staircase {
        plant: Box::new(ChenExample2::default()),
        dt: 0.5,
        levels: (-1.0, 1.0),
        hold: 2,
        noise: Noise::Gaussian(0.05),
        samples: 200,
        method: Choice::named("fir"),
        baselines: &["arx"],
    }
}

impl Experiment for Study {
    fn paper(&self) -> &'static str {
        "A paper on impulse responses."
    }

    fn introduction(&self) -> &'static str {
        "The paper gives no input, so we use random steps."
    }

    fn reading(&self) -> String {
        "random steps".into()
    }

    fn benchmarks(&self) -> Vec<Benchmark> {
        vec![Benchmark::new("The lag", || Box::new(Task::new("lag", task())))]
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let findings = context.seeds("seeds", self.replicates, |replicate, findings| {
            for (case, length) in [("fir", 30), ("too short", 2)] {
                findings.attempt(["lag", case], replicate, |sheet| {
                    let record = task().run(200, &mut context.seed.stream("input", replicate))?;
                    let method = Fir::default().length(length);
                    let model = method.fit(std::slice::from_ref(&record), context.seed)?.model;
                    let simulated = model.simulate(record.inputs(), Start::Rest)?.outputs;
                    sheet.note("nrmse", nrmse(record.outputs(), &simulated));
                    Ok(())
                });
            }
        })?;
        Ok(findings.into_tables()?)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        let errors = |case| Scores::of(results, "lag")?.seeds(case, "nrmse");
        let statement = Statement::new(
            "fits",
            "Fig. 1",
            "Its NRMSE is below 50%.",
            "The NRMSE in %.",
            Rule::at_most(50.0),
        );
        Ok(vec![statement.finding(
            errors("fir")?,
            "The response ends before the delay does.",
            errors("too short")?,
        )])
    }

    fn printed(&self, results: &Results) -> Result<Vec<Printed>, ReportError> {
        let ours = Scores::of(results, "lag")?.values("fir", "nrmse")?;
        Ok(vec![Printed::new("Fig. 1", "NRMSE in %", 12.0, ours)])
    }

    fn figures(&self, results: &Results) -> Vec<Figure> {
        let figure = Figure::new("fig01-errors", "The errors", "Each point is one seed.");
        vec![figure.drawn(|figure| {
            let scores = results.table("scores")?.only("case", "fir")?;
            let points = Layer::points(
                &scores.numbers("replicate")?,
                &scores.numbers("value")?,
                Pen::series(0),
            );
            Ok(figure.panel("", Plot::new("Seed", "NRMSE (%)").with(points)))
        })]
    }
}

/// Multiplies a method's median, in the fifth column of its row.
fn scale_median(text: &str, method: &str, factor: f64) -> String {
    let scaled = |line: &str| {
        let mut cells: Vec<String> = line.split(',').map(String::from).collect();
        if cells[1] == method {
            cells[4] = (factor * cells[4].parse::<f64>().unwrap()).to_string();
        }
        cells.join(",") + "\n"
    };
    text.lines().map(scaled).collect()
}

#[test]
fn a_new_paper_gets_its_rivals_steps_gallery_and_checks_from_one_line() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store { root: folder.path(), experiments: REGISTRY };
    let job = Job { rivals: 2, ..Job::new(&REGISTRY[0]) };
    let context = context(&job, ProgressBar::hidden());
    store.write(&Output::of(&job, &context).unwrap(), false).unwrap();
    assert_eq!(store.write_gallery().unwrap(), [""; 0]);

    let results = Results::read(&store.results("lag")).unwrap();
    let rivals = results.table("extra-rivals").unwrap();
    let steps = results.table("extra-steps").unwrap();
    assert_eq!(rivals.texts("method").unwrap(), ["fir", "arx", "auto"]);
    assert_eq!(steps.texts("method").unwrap(), ["fir", "fir:refine=true", "auto"]);
    assert_eq!(steps.texts("origin").unwrap(), ["paper", "ours", "ours"]);
    let gallery = std::fs::read_to_string(store.gallery()).unwrap();
    assert!(
        [
            "lag/fig01-errors.png",
            "lag/extra-steps.png",
            "| [A lag](#a-lag) | 1 | 1 | 1 | 0 |",
            "| Fig. 1 | NRMSE in % | 12 |"
        ]
        .iter()
        .all(|x| gallery.contains(x))
    );
    assert_eq!(store.verify_folder(true).unwrap().failures, [""; 0]);

    // Any method may move by 1%. One that searches may move by 25% if the stored results had other
    // rounding.
    let path = store.table("lag", "extra-rivals");
    let stored = std::fs::read_to_string(&path).unwrap();
    let failures = |format: u64, auto: f64, fir: f64| {
        std::fs::write(&path, scale_median(&scale_median(&stored, "auto", auto), "fir", fir))
            .unwrap();
        let job = Job { format, ..store.job(&REGISTRY[0]).unwrap() };
        let audit = store.verify(&job, false, &context).unwrap();
        audit.failures.iter().filter(|line| line.contains("extra-rivals.csv")).count()
    };
    assert_eq!(failures(2, 1.24, 1.009), 0);
    assert_eq!(failures(2, 1.26, 0.989), 2);
    assert_eq!(
        failures(Job::FORMAT, 1.02, 1.0),
        usize::from(blockid_core::numeric::simd::rounds_as_the_reference())
    );
}
