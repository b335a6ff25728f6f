//! Puts picked signals on their clocks, and weighs those against what the user and a model say.

use blockid_core::UnknownName;
use blockid_core::common::text::significant;
use blockid_core::data::{DataError, same_sample_time};
use blockid_core::model::{FileDefaults, Model};
use blockid_core::numeric::Matrix;

use super::Reader;
use crate::error::unusable;
use crate::roles::{Role, Signal};
use crate::time::join::{Track, join};
use crate::time::run::{Known, Run};
use crate::time::sampling::{Rows, usual_step};
use crate::time::{Asked, Bounds, Clock, Dial, Gaps, Standing, TimeUnit, tidy};
use crate::{ReadError, Sheet, roles};

pub struct Timed {
    pub runs: Vec<Run>,
    /// What their sample times are to be multiplied by.
    pub scale: f64,
    /// Whether their instants are computed, and not the file's own.
    pub is_counted: bool,
    pub reading: FileDefaults,
    pub dial: Dial,
}

impl Reader {
    pub(super) fn asked(&self) -> Asked<'_> {
        let unit = self.reading().and_then(|reading| reading.time_unit.as_ref()?.parse().ok());
        Asked {
            column: self.columns.time_column.as_deref(),
            unit: self.columns.time_unit,
            remembered: self
                .reading()
                .and_then(|reading| Some((reading.time_column.as_deref()?, unit))),
            dt: self.columns.dt,
            model_dt: self.model.as_ref().map(Model::dt),
            is_first_release: self.model.is_some() && self.reading().is_none(),
        }
    }

    /// The sample time that rows are taken to have if their clock will not do. A model that was
    /// fitted by a time column gives none.
    fn fallback(&self) -> Option<f64> {
        self.columns.dt.or(self.asked().model_dt.filter(|_| self.asked().remembered.is_none()))
    }

    /// The clock of the signals at these places, of which the first is meant.
    pub(super) fn clock<'a>(
        &self,
        sheet: &'a Sheet,
        places: &[usize],
        rows: usize,
        notes: &mut Vec<String>,
    ) -> Result<Clock<'a>, ReadError> {
        let asked = self.asked();
        let named = asked.column.map(|pick| sheet.picked(pick)).transpose()?;
        // A time that the user names prevails over a signal's own, unless it is another signal's
        // own.
        let is_anothers = |named: usize| {
            sheet.stored_columns < sheet.columns.len()
                || sheet.columns.iter().any(|column| column.clock == Some(named))
        };
        let clock_place = places
            .first()
            .and_then(|place| sheet.columns[*place].clock)
            .filter(|_| named.is_none_or(is_anothers));
        let standing = if sheet.stored_columns < sheet.columns.len() || self.fallback().is_none() {
            Standing::Certain
        } else {
            Standing::Likely
        };
        if let Some((place, standing)) = clock_place.map_or_else(
            || Clock::find(sheet, asked, places, (!places.is_empty()).then_some(rows)),
            |clock_place| Ok(Some((clock_place, standing))),
        )? {
            let shadowed = asked.column.and_then(|pick| {
                Some((pick, sheet.at_position(pick).filter(|other| Some(*other) != named)?))
            });
            notes
                .extend(shadowed.map(|(pick, _)| {
                    format!("`{pick}` is taken as a name, and not as a position")
                }));
            let clock = Clock::read(sheet, place, standing, asked).and_then(|clock| {
                let is_empty =
                    |row: usize| places.iter().all(|place| sheet.columns[*place].is_empty_at(row));
                // Whether its cells can be read at all.
                clock
                    .rows(
                        |row| {
                            is_empty(row)
                                || clock_place.is_some()
                                || clock.column.is_some_and(|column| column.is_empty_at(row))
                        },
                        &mut Vec::new(),
                    )
                    .map(|_| clock)
            });
            match (clock, self.fallback()) {
                (Err(error), Some(dt)) => notes.push(format!(
                    "its time is not used, and the rows are taken as {dt} apart ({error})"
                )),
                (clock, _) => return clock,
            }
        } else if sheet.increment.is_some() {
            return Ok(Clock::counting(sheet, rows, 1.0, asked.unit, true));
        } else if asked.dt.or(asked.model_dt).is_none() {
            notes.push("it has no column `t`, so the sample time is 1; --dt sets another, and --time-column names one".into());
        }
        // A sample may take several lines.
        let usual = sheet.lines.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(1);
        let blank = sheet
            .lines
            .windows(2)
            .find(|pair| pair[1] > pair[0] + usual)
            .filter(|_| sheet.notes.is_empty());
        notes.extend(blank.map(|pair| {
            format!(
                "line {} holds no sample, and without a time column a lost one cannot be seen",
                pair[0] + usual
            )
        }));
        // A sample time that is given is in the unit of the model's files, if it is not the model's
        // own.
        let remembered = asked
            .remembered
            .and_then(|(_, unit)| unit)
            .filter(|_| asked.dt.is_some() && asked.unit.is_none());
        let unit =
            asked.unit.filter(|_| asked.dt.is_some() || asked.model_dt.is_none()).or(remembered);
        let clock =
            Clock::counting(sheet, rows, asked.dt.or(asked.model_dt).unwrap_or(1.0), unit, false);
        Ok(Clock { is_unit_remembered: remembered.is_some(), ..clock })
    }

    /// `--dt` is in the clock's own unit, or else in seconds if that is what agrees with the clock.
    fn known(&self, clock: &Clock) -> Known {
        let scale = clock.unit.map_or(1.0, TimeUnit::seconds);
        let step = usual_step(&clock.instants[..clock.instants.len().min(1000)]);
        let is_seconds = |dt: f64| step.is_some_and(|(step, _)| same_sample_time(dt / scale, step));
        let in_seconds =
            self.reading().is_some_and(|reading| reading.in_seconds) && !clock.is_unit_remembered;
        Known {
            given: self.columns.dt.map(|dt| if is_seconds(dt) { tidy(dt / scale) } else { dt }),
            of_model: self
                .asked()
                .model_dt
                .map(|dt| if in_seconds || is_seconds(dt) { tidy(dt / scale) } else { dt }),
        }
    }

    /// Seconds, if the unit is known. But a plant keeps the file's unit, and so does a model that
    /// has it.
    fn scale(&self, clock: &Clock, dt: f64) -> f64 {
        let seconds = clock.unit.map_or(1.0, TimeUnit::seconds);
        let Some(of_model) = self.asked().model_dt else {
            return if self.keeps_unit { 1.0 } else { seconds };
        };
        let is_stated =
            self.reading().is_some_and(|reading| reading.in_seconds) && !clock.is_unit_remembered;
        if same_sample_time(dt, of_model) && !is_stated { 1.0 } else { seconds }
    }

    /// Outputs are read only in the first `window` rows.
    pub(super) fn timed(
        &self,
        signals: &[Signal],
        window: usize,
        notes: &mut Vec<String>,
    ) -> Result<Timed, ReadError> {
        self.columns.dt.map_or(Ok(()), DataError::check_sample_time)?;
        roles::check(signals)?;
        let (mut clocks, mut of_signal): (Vec<Clock>, Vec<usize>) = Default::default();
        for (i, signal) in signals.iter().enumerate() {
            let sheet = signal.file.sheet;
            let column = signal.column();
            let shares =
                |other: &Signal| other.is_in(sheet) && other.column().clock == column.clock;
            if let Some(earlier) = signals[..i].iter().position(shares) {
                of_signal.push(of_signal[earlier]);
            } else {
                let places: Vec<usize> = signals[i..]
                    .iter()
                    .filter(|other| shares(other))
                    .map(|other| other.place)
                    .collect();
                notes.extend_from_slice(&sheet.notes);
                clocks.push(
                    self.clock(sheet, &places, column.values().len(), notes)
                        .map_err(ReadError::in_file(signal.file.path))?,
                );
                of_signal.push(clocks.len() - 1);
            }
            let actual = column.values().len();
            let expected = clocks[of_signal[i]].instants.len();
            if actual != expected && (signal.role == Role::Input || window == usize::MAX) {
                return Err(ReadError::in_file(signal.file.path)(roles::unequal_length(
                    &column.name,
                    actual,
                    expected,
                )));
            }
        }
        clocks.iter().for_each(|clock| notes.extend_from_slice(&clock.notes));
        if let Some(unit) = clocks.iter().find_map(|clock| clock.unit) {
            for clock in
                clocks.iter_mut().filter(|clock| clock.unit.is_none() && clock.column.is_some())
            {
                clock.unit = Some(unit);
                notes.push("only some of the signals state their unit of time, and the others are taken to have the same".into());
            }
        }
        let timed = self
            .on_clocks(signals, &clocks, &of_signal, window, notes)
            .map_err(ReadError::in_file(signals[0].file.path));
        let mut seen = std::collections::HashSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        timed
    }

    fn on_clocks(
        &self,
        signals: &[Signal],
        clocks: &[Clock],
        of_signal: &[usize],
        window: usize,
        notes: &mut Vec<String>,
    ) -> Result<Timed, ReadError> {
        let is_counted = |clock: &Clock| clock.standing == Standing::Counted;
        let clock = clocks.iter().find(|clock| !is_counted(clock)).unwrap_or(&clocks[0]);
        let bits = |clock: &Clock| {
            clock.instants.iter().map(|instant| instant.to_bits()).collect::<Vec<_>>()
        };
        let is_alike = |other: &Clock| {
            let by_rows = is_counted(other) && other.instants.len() == clock.instants.len();
            by_rows
                || std::ptr::eq(other, clock)
                || ((other.unit, other.origin) == (clock.unit, clock.origin)
                    && bits(other) == bits(clock))
        };
        // An input with many empty cells was logged more slowly than the rows; one with a few has
        // lost values.
        let is_slow = |signal: &Signal| {
            let rows = signal.column().values().len();
            let empty = (0..rows)
                .filter(|row| {
                    signal.column().is_empty_at(*row)
                        && !clock.instants.get(*row).is_some_and(|t| t.is_nan())
                })
                .count();
            signal.role == Role::Input && empty >= 4 && 5 * empty >= 2 * rows && !is_counted(clock)
        };
        let bounds = Bounds::of(&self.stretch, clock)?;
        let known = self.known(clock);
        let (runs, is_overruled) = if clocks.iter().all(is_alike) && !signals.iter().any(is_slow) {
            notes.extend((clocks.len() > 1 && clocks.iter().any(is_counted)).then(|| {
                "some signals have no time of their own, so they are joined row by row".into()
            }));
            self.row_by_row(signals, clock, bounds, window, notes)?
        } else if let Some((signal, _)) = signals
            .iter()
            .zip(of_signal)
            .find(|(_, clock_place)| is_counted(&clocks[**clock_place]))
        {
            return unusable(format!(
                "`{}` has no time, and another number of rows than the other signals, so they cannot be joined",
                signal.column().name
            ));
        } else {
            let mut tracks = Vec::new();
            for (signal, clock) in
                signals.iter().zip(of_signal.iter().map(|clock_place| &clocks[*clock_place]))
            {
                let is_empty = |row: usize| signal.column().is_empty_at(row);
                let mut rows =
                    clock.rows(is_empty, notes).map_err(ReadError::in_file(signal.file.path))?;
                rows.retain(|row| !is_empty(*row));
                notes.extend(signal.statuses(rows.iter().copied(), |row| clock.shown(row)));
                let name = &*signal.column().name;
                let is_input = signal.role == Role::Input;
                tracks.push(Track {
                    name,
                    is_input,
                    clock,
                    rows,
                    value: Box::new(|row| signal.value(row, self.gaps != Gaps::Refuse)),
                });
            }
            let mut run = join(&tracks, bounds, known.given.or(known.of_model), self.gaps, notes)?;
            self.exclude_from(&mut run.values, &run.instants, signals, clock, notes)?;
            (vec![run], false)
        };

        // Beside a sample time that is given, a time that is only guessed at is neither remembered,
        // nor the one that `simulate` prints. Stamps are a surer guess, and yield only to --dt.
        let keeps_name = clock.column.is_some()
            && match clock.standing {
                Standing::Certain => true,
                _ if clock.has_stamps() => self.columns.dt.is_none(),
                _ => self.fallback().is_none(),
            };
        let dt = runs[0].dt;
        let name =
            clock.column.filter(|_| keeps_name && !is_overruled).map(|column| column.name.clone());
        let scale = if is_overruled { 1.0 } else { self.scale(clock, dt) };
        match clock.unit.filter(|unit| *unit != TimeUnit::SECOND && !is_overruled) {
            Some(unit) if scale != 1.0 => notes.push(format!(
                "its time is in {unit}, so the sample time is {} s",
                significant(dt * scale, 7)
            )),
            Some(unit) if clock.is_unit_remembered && clock.column.is_some() => {
                notes.push(format!(
                    "its step is the model's in seconds, so its time is not taken to be in {unit}"
                ))
            }
            _ => {}
        }
        let in_seconds = clock.unit.is_some_and(|unit| unit.seconds() == scale) && !is_overruled;
        // A stamp has no unit to remember, unless it was read as minutes and seconds.
        let unit =
            clock.unit.filter(|_| in_seconds && (!clock.has_stamps() || clock.counts_minutes));
        let reading = FileDefaults {
            time_column: name,
            time_unit: unit.map(|unit| unit.to_string()),
            in_seconds,
            ..FileDefaults::default()
        };
        let recount = |run: Run| Run {
            instants: (0..run.instants.len()).map(|k| k as f64 * run.dt).collect(),
            ..run
        };
        let runs = if keeps_name || clock.column.is_none() || runs.len() > 1 {
            runs
        } else {
            runs.into_iter().map(recount).collect()
        };
        Ok(Timed {
            runs,
            scale,
            is_counted: !keeps_name || is_overruled || clocks.len() > 1,
            reading,
            dial: if keeps_name && !is_overruled { clock.dial() } else { Dial::default() },
        })
    }

    /// Makes the values that the user has excluded unknown.
    fn exclude_from(
        &self,
        values: &mut Matrix,
        instants: &[f64],
        signals: &[Signal],
        clock: &Clock,
        notes: &mut Vec<String>,
    ) -> Result<(), ReadError> {
        for text in &self.stretch.exclude {
            let (bounds, column) = Bounds::excluded(text, clock)?;
            let is_meant = |j: &usize| {
                column.is_none_or(|name| {
                    signals[*j].file.sheet.picked(name).ok() == Some(signals[*j].place)
                })
            };
            let meant: Vec<usize> = (0..signals.len()).filter(is_meant).collect();
            if meant.is_empty() {
                let names = signals.iter().map(|signal| signal.column().name());
                return Err(
                    UnknownName::new("input or output", column.unwrap_or_default(), names).into()
                );
            }
            let rows: Vec<usize> =
                (0..instants.len()).filter(|k| bounds.hold(instants[*k])).collect();
            meant.iter().for_each(|j| rows.iter().for_each(|k| values[(*k, *j)] = f64::NAN));
            notes.push(format!("--exclude {text} leaves out {} of its rows", rows.len()));
        }
        Ok(())
    }

    /// The signals row by row, and whether the clock was overruled.
    fn row_by_row(
        &self,
        signals: &[Signal],
        clock: &Clock,
        bounds: Bounds,
        window: usize,
        notes: &mut Vec<String>,
    ) -> Result<(Vec<Run>, bool), ReadError> {
        let is_empty = |row| signals.iter().all(|signal| signal.column().is_empty_at(row));
        let mut rows = clock.rows(is_empty, notes)?;
        rows.retain(|row| bounds.hold(clock.instants[*row]));
        // A logger may give an event, such as being stopped, a row of its own between the samples.
        let is_event = |row: &mut usize| {
            is_empty(*row)
                && clock.column.is_some()
                && clock.sheet.columns.iter().any(|column| column.has_remark_at(*row))
        };
        let events = rows.extract_if(.., is_event).count();
        notes.extend((events > 0).then(|| {
            format!("{events} of its rows hold a remark and no signal, and are left out")
        }));
        let mut values = Vec::with_capacity(rows.len() * signals.len());
        for signal in signals {
            let read = &rows
                [..if signal.role == Role::Input { rows.len() } else { window.min(rows.len()) }];
            for row in read {
                values.push(signal.value(*row, self.gaps != Gaps::Refuse)?);
            }
            values.resize(values.len() + rows.len() - read.len(), f64::NAN);
            notes.extend(signal.statuses(read.iter().copied(), |row| clock.shown(row)));
        }
        if rows.is_empty() {
            return Err(ReadError::NoData);
        }
        let inputs = signals.iter().filter(|signal| signal.role == Role::Input).count();
        let mut table = Rows {
            clock,
            values: Matrix::from_vec(rows.len(), signals.len(), values),
            rows,
            inputs,
        };
        let instants: Vec<f64> = table.rows.iter().map(|row| clock.instants[*row]).collect();
        self.exclude_from(&mut table.values, &instants, signals, clock, notes)?;
        if clock.standing == Standing::Counted {
            let dt = self.columns.dt.or(self.asked().model_dt).unwrap_or(1.0);
            return Ok((vec![Run { instants, ..table.counted(dt) }], false));
        }
        // A clock that is only guessed at yields to a sample time that is given. So it does to that
        // of a model which was fitted without one, unless it is of stamps that plainly say
        // otherwise.
        let Some(dt) = self.fallback().filter(|_| clock.standing != Standing::Certain) else {
            return Ok((table.runs(self.known(clock), self.gaps, notes)?, false));
        };
        let spare = Rows { rows: table.rows.clone(), values: table.values.clone(), ..table };
        let mut of_clock = Vec::new();
        let is_stamped = clock.standing == Standing::Stamped && dt != 1.0;
        let agrees = |run: &Run| {
            self.columns.dt.is_some()
                || is_stamped
                || same_sample_time(run.dt * self.scale(clock, run.dt), dt)
        };
        let gaps = if self.gaps == Gaps::Auto && !is_stamped { Gaps::Refuse } else { self.gaps };
        let why = match table.runs(self.known(clock), gaps, &mut of_clock) {
            Ok(runs) if agrees(&runs[0]) => {
                notes.extend(of_clock);
                return Ok((runs, false));
            }
            Ok(runs) => format!("its step is {}", runs[0].dt),
            Err(error) => error.to_string().split(';').next().unwrap_or_default().into(),
        };
        notes.retain(|note| !clock.notes.contains(note));
        notes.push(format!(
            "the rows are taken as {dt} apart, though its time says otherwise ({why})"
        ));
        Ok((vec![spare.counted(dt)], true))
    }
}
