//! What `blockid inspect` prints for people.

use std::io::{Result, Write};

use blockid_core::common::text::significant;
use blockid_read::TimeBase;
use blockid_report::markup::{Grid, Item};

use crate::cli::inspect::findings::{ColumnFindings, Findings, RunFindings};

const MOST_COLUMNS: usize = 200;

fn row(column: &ColumnFindings) -> Vec<Item> {
    let numbers =
        column.min.zip(column.max).map(|(low, high)| [low, high].map(|end| significant(end, 6)));
    let range = column.first_and_last.clone().or(numbers).map(|ends| ends.join(" to "));
    let texts = [Some(&*column.name), Some(&column.kind), column.unit.as_deref(), range.as_deref()]
        .map(|text| Item::text(&format!("{:.60}", text.unwrap_or_default())));
    texts
        .into_iter()
        .chain([
            Item::sorted(column.missing.to_string(), 0.0),
            Item::text(column.role.unwrap_or_default()),
        ])
        .collect()
}

fn time_base(out: &mut impl Write, base: &TimeBase) -> Result<()> {
    let of =
        if base.of.is_empty() { String::new() } else { format!(" of {:.80}", base.of.join(", ")) };
    let unit = base.unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"));
    let step = base
        .step
        .map_or(String::new(), |step| format!(", in steps of {}{unit}", significant(step, 7)));
    let counts = [
        (base.gaps, "gap(s)"),
        (base.repeats, "repeated time(s)"),
        (base.steps_back, "step(s) back"),
    ];
    let faults: Vec<String> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let faults = if faults.is_empty() { "no gaps".into() } else { faults.join(", ") };
    writeln!(
        out,
        "Time{of}: from {} to {}{step}; jitter {}% of a step; {faults}.",
        base.first,
        base.last,
        significant(base.jitter_percent, 2)
    )?;
    base.breaks.iter().try_for_each(|jump| {
        let cause =
            if jump.change_of_clocks { ", which looks like a change of clocks" } else { "" };
        writeln!(out, "  It goes from {} to {}{cause}.", jump.from, jump.to)
    })
}

fn run(out: &mut impl Write, run: &RunFindings) -> Result<()> {
    let RunFindings { source, records, samples, missing, dt, .. } = run;
    let unit = if run.in_seconds { " s" } else { "" };
    let missing = if *missing > 0 {
        format!(", with {missing} missing output value(s)")
    } else {
        String::new()
    };
    writeln!(
        out,
        "From {source}, `fit` would take the input(s) {} and the output(s) {}: {samples} samples in {records} record(s), at a sample time of {}{unit}{missing}.",
        run.inputs.join(", "),
        run.outputs.join(", "),
        significant(*dt, 7)
    )?;
    run.notes.iter().try_for_each(|note| writeln!(out, "Note: {note}."))
}

pub(super) fn write(out: &mut impl Write, findings: &Findings) -> Result<()> {
    for file in &findings.files {
        let sheet = file.sheet.as_ref().map_or(String::new(), |sheet| format!(", sheet `{sheet}`"));
        writeln!(out, "{}: {}{sheet}, {} rows\n", file.file, file.format, file.rows)?;
        let header = ["Column", "Kind", "Unit", "Range", "Missing", "Role"];
        writeln!(
            out,
            "{}",
            Grid::new(&header, file.columns.iter().take(MOST_COLUMNS).map(row)).text()
        )?;
        if file.columns.len() > MOST_COLUMNS {
            writeln!(
                out,
                "--json lists the other {} columns too.",
                file.columns.len() - MOST_COLUMNS
            )?;
        }
        file.time.iter().take(MOST_COLUMNS).try_for_each(|base| time_base(out, base))?;
        file.notes.iter().try_for_each(|note| writeln!(out, "Note: {note}."))?;
        writeln!(out)?;
    }
    findings
        .refusal
        .iter()
        .try_for_each(|refusal| writeln!(out, "`fit` would stop: {refusal}."))?;
    findings.runs.iter().try_for_each(|one| run(out, one))?;
    if !findings.advice.is_empty() {
        writeln!(out, "\nAdvice")?;
    }
    findings.advice.iter().try_for_each(|advice| {
        writeln!(out, "  {}{}.", advice.text[..1].to_uppercase(), &advice.text[1..])
    })
}
