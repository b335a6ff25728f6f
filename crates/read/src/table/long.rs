//! A long table, as historians export it: each row is a time, a tag and a value.

use std::collections::HashMap;

use super::{Column, quality};
use crate::time::is_time;

const MOST_TAGS: usize = 10_000;
const TAG_NAMES: [&str; 17] = [
    "tag",
    "tagname",
    "tagpath",
    "varname",
    "pointname",
    "itemid",
    "name",
    "variable",
    "signal",
    "channel",
    "sensor",
    "point",
    "field",
    "parameter",
    "metric",
    "topic",
    "entityid",
];
const VALUE_NAMES: [&str; 9] = [
    "value",
    "varvalue",
    "floatvalue",
    "val",
    "reading",
    "state",
    "data",
    "payload",
    "measurement",
];

/// The place in `names` of the column's name, without its case and punctuation.
fn standing(column: &Column, names: &[&str]) -> Option<usize> {
    let name: String = column.name.chars().filter(|c| c.is_alphanumeric()).collect();
    names.iter().position(|known| known.eq_ignore_ascii_case(&name))
}

/// The places of the times, the tags and the values.
fn layout(columns: &[Column]) -> Option<(Vec<usize>, usize, usize)> {
    let all = || 0..columns.len();
    let (times, others): (Vec<usize>, Vec<usize>) =
        all().partition(|j| !columns[*j].stamps.is_empty() || is_time(&columns[*j].name));
    let holds_tags = |j: &usize| {
        let column = &columns[*j];
        10 * column.words.len() >= 9 * column.values().len()
            && column.vocabulary.len() <= MOST_TAGS.min(column.words.len() / 2)
    };
    let (texts, rest): (Vec<usize>, Vec<usize>) = others.into_iter().partition(holds_tags);
    let named = |places: &[usize], names| {
        let ranked = places.iter().filter_map(|j| Some((standing(&columns[*j], names)?, *j)));
        ranked.min().map(|(_, place)| place)
    };
    let varied: Vec<usize> =
        texts.into_iter().filter(|j| columns[*j].vocabulary.len() > 1).collect();
    let only = |places: &[usize]| if let [only] = places { Some(*only) } else { None };
    let named_tag = named(&varied, &TAG_NAMES);
    let named_value = named(&rest, &VALUE_NAMES);
    let tag = named_tag.or(varied.first().copied())?;
    let value = named_value.or(only(&rest))?;
    // A column such as the mode of a plant changes rarely, where tags take turns.
    let turns = columns[tag].words.windows(2).filter(|pair| pair[0].1 != pair[1].1).count();
    let is_long = named_tag.is_some()
        || (rest.len() == 1 && (named_value.is_some() || 4 * turns > columns[tag].words.len()));
    (is_long && !times.is_empty()).then_some((times, tag, value))
}

/// If the sheet is a long table, adds a column for each tag, after its own times. The sheet's own
/// columns stay.
pub fn spread(columns: &mut Vec<Column>, file_lines: &[u32], notes: &mut Vec<String>) {
    let Some((times, tag, value)) = layout(columns) else { return };
    let mut rows = vec![Vec::new(); columns[tag].vocabulary.len()];
    columns[tag].words.iter().for_each(|(row, place)| rows[*place as usize].push(*row));
    let units =
        columns.iter().position(|column| standing(column, &["unit", "units", "uom"]).is_some());
    let qualities: Vec<usize> = (0..columns.len())
        .filter(|j| ![tag, value].contains(j) && quality::is_quality(&columns[*j]))
        .collect();
    let mut objections = HashMap::new();
    for quality in qualities.iter().map(|j| &columns[*j]) {
        objections.extend(quality::objections(quality).unwrap_or_default());
        notes.extend(quality::unusual_codes(quality));
    }
    let untagged = columns[tag].values().len() - columns[tag].words.len();
    notes.extend(
        (untagged > 0).then(|| format!("{untagged} of its rows have no tag, and are left out")),
    );
    for (place, rows) in rows.iter().enumerate() {
        let lines: Vec<u32> = rows
            .iter()
            .map(|row| file_lines.get(*row as usize).map_or(row + 1, |line| *line))
            .collect();
        let part = |j: usize| {
            let mut part = columns[j].part(rows);
            part.lines = Some(lines.clone());
            part
        };
        let clocks = times.iter().map(|j| part(*j)).collect::<Vec<_>>();
        let mut values = part(value);
        values.name.clone_from(&columns[tag].vocabulary[place]);
        values.overwrite(
            rows.iter()
                .enumerate()
                .filter_map(|(k, row)| Some((k, &**objections.get(&(*row as usize))?))),
        );
        values.unit = units
            .and_then(|j| columns[j].word_at(*rows.first()? as usize))
            .map(String::from)
            .or(values.unit);
        // Of a date and a time of day, the second is the clock, and finds the first beside it.
        let clock = clocks
            .iter()
            .position(|column| column.stamps.first().is_none_or(|(_, stamp)| stamp.has_time()));
        values.clock = Some(columns.len() + clock.unwrap_or(0));
        columns.extend(clocks.into_iter().chain([values]));
    }
}
