//! The tasks' records, and the folders through which a function takes part in a study.

use std::path::Path;

use blockid_bench::command::folder;
pub use blockid_bench::command::folder::SKIP;
use blockid_bench::study::definition::Subject;
use blockid_bench::task::Lack;
use blockid_bench::{Answer, Problem, Refusal};
use blockid_core::data::{Record, Seed, Signals};
use blockid_core::model::{Model, Simulation};

use super::Failure;
use super::targets::Replacing;
use crate::bench::Study;

/// What a method is given of one replicate, and the tests with all their outputs.
pub type Drawn = (Problem, Vec<Record>);

/// The data that a study with this seed gives to its methods.
pub fn draw(task: &str, seed: Seed, replicate: usize) -> Result<Drawn, Failure> {
    let Subject::Task(mut task) = Study::new().0.event(&task.parse()?)?.subject else {
        unreachable!("a new study has no commands")
    };
    task.source
        .load()
        .map_err(|(Lack::Absent(cause) | Lack::Damaged(cause))| Failure::usage(cause))?;
    let sampler = task.sampler(seed, replicate);
    let draw = task.source.draw(&sampler)?;
    Ok((Problem::new(&draw, &sampler), draw.tests))
}

/// Reads the problem from a method's folder.
pub fn read_problem(place: &Path) -> Result<Problem, Failure> {
    folder::read_problem(place).map_err(Failure::usage)
}

/// Into a method's folder.
pub fn write_simulations(
    place: &Path,
    problem: &Problem,
    simulations: Vec<Simulation>,
) -> Result<(), Failure> {
    Ok(folder::write_answer(place, problem, &Answer::new(simulations))?)
}

/// The model, and its simulations as our own methods make them.
pub fn write_model_answer(place: &Path, problem: &Problem, model: Model) -> Result<(), Failure> {
    let of_model = |cause: String| Failure::usage(cause).about("its model does not suit the task");
    model.check_record(&problem.training[0]).map_err(|error| of_model(error.to_string()))?;
    let answer = Answer::of_model(model, problem).map_err(|Refusal(_, cause)| of_model(cause))?;
    Ok(folder::write_answer(place, problem, &answer)?)
}

/// What a task's command writes. `description` is its `task.json`, and the records are the inputs
/// and the outputs of the training runs, and of the tests.
pub fn write_task(
    place: &Path,
    description: &str,
    records: &[Vec<[Signals; 2]>; 2],
    truth: Option<&Model>,
) -> Result<(), Failure> {
    let description = serde_json::from_str(description).map_err(Failure::usage)?;
    let records = records.each_ref().map(|all| all.iter().map(|pair| pair.each_ref()).collect());
    folder::write_records(place, &description, records)?;
    truth.map_or(Ok(()), |model| Replacing { force: true }.save(model, &place.join("model.json")))
}
