//! What `inspect` shows of a file, whether or not it could be fitted.

use std::rc::Rc;

use super::Reader;
use crate::time::{Bounds, Dial, Origin, Standing};
use crate::{Column, ReadError, Sheet, TimeBase};

/// A column, with the time of each of its rows that is within the stretch.
pub struct Timeline<'a> {
    pub column: &'a Column,
    /// In seconds, if the unit is known.
    pub times: Rc<[f64]>,
    pub rows: Rc<[usize]>,
    /// Whether it is itself a clock.
    pub is_time: bool,
}

pub struct Survey<'a> {
    pub timelines: Vec<Timeline<'a>>,
    pub bases: Vec<TimeBase>,
    /// What the times count from, if they are dates or times of day.
    pub zero: Option<String>,
    pub dial: Dial,
    pub notes: Vec<String>,
}

impl Reader {
    #[doc(hidden)]
    pub fn survey<'a>(&self, sheet: &'a Sheet) -> Result<Survey<'a>, ReadError> {
        let is_listed = |place: &usize| {
            sheet.columns().any(|column| std::ptr::eq(column, &sheet.columns[*place]))
        };
        let places: Vec<usize> = (0..sheet.columns.len()).filter(is_listed).collect();
        let signals: Vec<usize> = self
            .columns
            .inputs
            .iter()
            .chain(&self.columns.outputs)
            .filter_map(|pick| sheet.picked(pick).ok())
            .collect();
        let is_owned =
            |place: &usize| sheet.columns.iter().any(|column| column.clock == Some(*place));
        let kin = |place: &usize| {
            (
                if is_owned(place) { Some(*place) } else { sheet.columns[*place].clock },
                sheet.columns[*place].values().len(),
            )
        };
        let mut survey = Survey {
            timelines: Vec::new(),
            bases: Vec::new(),
            zero: None,
            dial: Dial::default(),
            notes: sheet.notes.clone(),
        };
        let mut timelines = Vec::new();
        let mut first_instant = None;
        for (i, first) in places
            .iter()
            .enumerate()
            .filter(|(i, place)| places[..*i].iter().all(|other| kin(other) != kin(place)))
        {
            let (kin_column, rows) = kin(first);
            let group: Vec<usize> =
                places[i..].iter().copied().filter(|place| kin(place) == kin(first)).collect();
            let meant: Vec<usize> = group
                .iter()
                .copied()
                .filter(|place| {
                    if kin_column.is_some() { !is_owned(place) } else { signals.contains(place) }
                })
                .collect();
            let mut notes = Vec::new();
            let clock = match self.clock(sheet, &meant, rows, &mut notes) {
                Err(error @ ReadError::Cell { .. }) => {
                    notes.push(error.to_string());
                    None
                }
                clock => Some(clock?).filter(|clock| clock.instants.len() == rows && rows > 0),
            };
            let (mut kept, mut times): (Vec<usize>, Vec<f64>) =
                (0..rows).map(|row| (row, row as f64)).unzip();
            if let Some(clock) = &clock {
                let bounds = Bounds::of(&self.stretch, clock)?;
                let scale = clock.unit.map_or(1.0, |unit| unit.seconds());
                kept = clock.rows(|_| true, &mut notes)?;
                kept.retain(|row| bounds.hold(clock.instants[*row]));
                let start = clock.origin.seconds();
                if let (None, Some(row)) = (first_instant, kept.first())
                    && clock.origin != Origin::Unknown
                {
                    first_instant = Some(start + scale * clock.instants[*row]);
                    survey.zero = Some(clock.shown(*row));
                    survey.dial = clock.dial().from(clock.instants[*row]);
                }
                let zero = first_instant.filter(|_| clock.origin != Origin::Unknown).unwrap_or(0.0);
                times =
                    kept.iter().map(|row| clock.instants[*row] * scale + (start - zero)).collect();
                let of = meant
                    .iter()
                    .filter(|_| kin_column.is_some())
                    .map(|place| sheet.columns[*place].name.clone())
                    .collect();
                survey.bases.extend(
                    TimeBase::of(clock, bounds, of, &mut Vec::new())
                        .filter(|_| clock.standing != Standing::Counted),
                );
                notes.extend_from_slice(&clock.notes);
            }
            survey.notes.extend(notes.into_iter().filter(|_| rows > 0));
            let (times, kept): (Rc<[f64]>, Rc<[usize]>) = (times.into(), kept.into());
            for place in group {
                let column = &sheet.columns[place];
                let is_time = clock
                    .as_ref()
                    .and_then(|clock| clock.column)
                    .is_some_and(|kin_column| std::ptr::eq(kin_column, column));
                timelines.push((
                    place,
                    Timeline { column, times: times.clone(), rows: kept.clone(), is_time },
                ));
            }
        }
        timelines.sort_by_key(|(place, _)| *place);
        survey.timelines = timelines.into_iter().map(|(_, timeline)| timeline).collect();
        let mut seen = std::collections::HashSet::new();
        survey.notes.retain(|note| seen.insert(note.clone()));
        Ok(survey)
    }
}
