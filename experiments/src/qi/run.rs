//! Which parts of the experiment are run under which reading.

use blockid_report::Table;

use super::sensors::{self, BIASED, Curves, LIMIT, ONE_SHAPE, SWEEP};
use super::settings::Paper;
use super::trial::{FEW_SEEDS, Rig};
use super::{assessment, published, rich_input};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings, SET_UP};

pub fn all(paper: &Paper, context: &Context) -> Result<Vec<Table>, ExperimentError> {
    let seeds = paper.study.replicates;
    let few = seeds.min(FEW_SEEDS);
    let declared = paper.declared();
    let linear = paper.linear();
    let mut findings = Findings::default();
    let mut curves = Curves::default();
    let mut ranks = Vec::new();

    if let Some(rig) =
        findings.attempt([&declared.name, SET_UP], 0, |_| Rig::new(paper, &declared, context.seed))
    {
        let of_record;
        (of_record, ranks) = published::run(&rig, context)?;
        findings.add(of_record);
        findings.add(assessment::other_plant(&rig, seeds, context)?);
        findings.add(sensors::sweep(&rig, SWEEP, seeds, Some(&mut curves), context)?);
        findings.add(sensors::sweep(&rig, ONE_SHAPE, few, None, context)?);
        findings.add(sensors::limit(&rig, &[LIMIT, BIASED], few, context)?);
    }
    for reading in paper.other_readings().iter().chain(&paper.linear_under_each_clock()) {
        let key = [reading.name.as_str(), SET_UP];
        let Some(rig) = findings.attempt(key, 0, |_| Rig::new(paper, reading, context.seed)) else {
            continue;
        };
        findings.add(context.seeds("other readings", few, |replicate, findings| {
            if let Some(field) = findings.attempt(key, replicate, |_| rig.field(replicate)) {
                assessment::assess(&rig, &field, replicate, findings);
                if reading.is_linear {
                    assessment::weighted(&rig, &field, replicate, findings);
                }
            }
        })?);
        if !reading.is_linear {
            let is_other_clock = reading.name == paper.with_clock(reading.clock).name;
            findings.add(assessment::other_plant(&rig, few, context)?);
            findings.add(sensors::sweep(
                &rig,
                SWEEP,
                few,
                is_other_clock.then_some(&mut curves),
                context,
            )?);
            findings.add(sensors::limit(&rig, &[LIMIT], few, context)?);
        }
    }
    findings.add(assessment::other_sines(paper, &declared, seeds, context)?);
    findings.add(assessment::other_sines(paper, &linear, few, context)?);
    for reading in [&declared, &linear].into_iter().chain(&paper.readings_of_the_plant()) {
        findings.add(rich_input::run(paper, reading, context)?);
    }

    findings.tables.extend(curves.tables());
    Ok(findings.into_tables_with(|scores, summary| {
        let kept = [
            "variant", "rank", "channels", "rmse", "low", "high", "example", "case", "measure",
            "value",
        ];
        let columns = kept.map(|name| (name, if name == "rmse" { "value" } else { name }));
        let summary = published::summary_rows(&ranks, &declared.name, paper.study.degree)
            .joined(&summary, &columns)?
            .sensitive(&["rmse", "low", "high", "value"], 0.0);
        Ok([scores.sensitive(&["value"], 0.0), summary])
    })?)
}
