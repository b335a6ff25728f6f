//! From files to records.

mod log;
mod survey;
mod timing;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use blockid_core::data::gaps::known_stretches;
use blockid_core::data::{Signals, Start};
use blockid_core::model::{FileDefaults, Model};
use blockid_core::numeric::stacked;
pub use log::Log;
pub use survey::{Survey, Timeline};

use super::error::unusable;
use super::roles::{self, File, Role, Signal};
use super::time::tidy;
use super::{Columns, Gaps, ReadError, Sheet, Stretch, TimeUnit, container};

/// How files are to be read. With no options it takes the columns `t`, `u1`, `u2`, … and `y1`,
/// `y2`, ….
#[derive(Debug, Clone, Default)]
pub struct Reader {
    columns: Columns,
    stretch: Stretch,
    gaps: Gaps,
    model: Option<Model>,
    /// Whether sample times stay in the file's own unit, as a plant needs them.
    keeps_unit: bool,
}

/// What `simulate` needs of a file.
pub struct Drive {
    /// NaN where one is unknown.
    pub inputs: Signals,
    /// The stretches of rows that have no gap, in time or in an input.
    pub parts: Vec<Range<usize>>,
    pub window: Signals,
    /// The instants, as the file gives them.
    pub instants: Vec<f64>,
    pub dt: f64,
    pub notes: Vec<String>,
}

/// The signals of one run, and what was assumed in picking them.
type Picked<'a> = (Vec<Signal<'a>>, Vec<String>);

fn texts(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Reader {
    /// A reader with no options.
    pub fn new() -> Self {
        Self::default()
    }

    #[doc(hidden)]
    pub fn with(columns: &Columns, stretch: &Stretch) -> Self {
        Self { columns: columns.clone(), stretch: stretch.clone(), ..Self::default() }
    }

    /// The input columns, by name or by position from 1.
    #[must_use]
    pub fn inputs(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns.inputs = texts(names);
        self
    }

    /// The output columns, likewise.
    #[must_use]
    pub fn outputs(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns.outputs = texts(names);
        self
    }

    /// The sample time, for a file without a time column or with one that is too coarse.
    #[must_use]
    pub fn dt(mut self, dt: f64) -> Self {
        self.columns.dt = Some(dt);
        self
    }

    /// The time column, if it has no usual name.
    #[must_use]
    pub fn time_column(mut self, name: &str) -> Self {
        self.columns.time_column = Some(name.into());
        self
    }

    /// The unit of the time column: `ns`, `us`, `ms`, `s`, `min`, `h` or `d`.
    pub fn time_unit(mut self, unit: &str) -> Result<Self, ReadError> {
        self.columns.time_unit =
            Some(unit.parse::<TimeUnit>().or_else(|cause| {
                unusable(format!("the unit of time cannot be `{unit}`: {cause}"))
            })?);
        Ok(self)
    }

    /// The sheet of a workbook, in place of the first visible one with a table.
    #[must_use]
    pub fn sheet(mut self, name: &str) -> Self {
        self.columns.sheet = Some(name.into());
        self
    }

    /// Only the rows from this time on: a value of the time column, a span such as `90s`, or a time
    /// stamp.
    #[must_use]
    pub fn from(mut self, time: &str) -> Self {
        self.stretch.from = Some(time.into());
        self
    }

    /// Only the rows before this time.
    #[must_use]
    pub fn to(mut self, time: &str) -> Self {
        self.stretch.to = Some(time.into());
        self
    }

    /// Leaves out a stretch, written as `FROM..TO` or `FROM..TO@COLUMN`. The row at `TO` is kept.
    #[must_use]
    pub fn exclude(mut self, stretch: &str) -> Self {
        self.stretch.exclude.push(stretch.into());
        self
    }

    /// What to do where time is uneven. The default is to use every reading.
    #[must_use]
    pub fn gaps(self, gaps: Gaps) -> Self {
        Self { gaps, ..self }
    }

    /// How the records began. The default is in mid-run.
    #[must_use]
    pub fn starting(mut self, start: Start) -> Self {
        self.columns.from_rest = start == Start::Rest;
        self
    }

    /// Takes the columns, the sheet and the time that this model was fitted with, wherever no
    /// option says otherwise.
    #[must_use]
    pub fn for_model(self, model: &Model) -> Self {
        Self { model: Some(model.clone()), ..self }
    }

    #[doc(hidden)]
    pub fn keeping_unit(self) -> Self {
        Self { keeps_unit: true, gaps: Gaps::Refuse, ..self }
    }

    #[doc(hidden)]
    pub fn start(&self) -> Start {
        if self.columns.from_rest { Start::Rest } else { Start::Steady }
    }

    fn reading(&self) -> Option<&FileDefaults> {
        self.model.as_ref()?.origin.reading.as_ref()
    }

    /// A file's columns, before any has a role.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Sheet, ReadError> {
        let path = path.as_ref();
        let given = self.columns.sheet.as_deref();
        let remembered = self.reading().and_then(|reading| reading.sheet.as_deref());
        let mut sheet = container::open(path, given.or(remembered), given.is_none())
            .map_err(ReadError::in_file(path))?;
        if let (None, Some(wanted), Some(read)) = (given, remembered, &sheet.worksheet)
            && wanted.to_lowercase() != read.to_lowercase()
        {
            sheet.notes =
                vec![format!("it lacks the model's sheet `{wanted}`, so `{read}` is read")];
        }
        Ok(sheet)
    }

    /// Each file is a run of its own; but if none holds every role, they are joined by time into
    /// one.
    pub fn read(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<Log>, ReadError> {
        let sheets = paths.iter().map(|path| self.open(path)).collect::<Result<Vec<_>, _>>()?;
        self.logs(&paths.iter().map(AsRef::as_ref).zip(&sheets).collect::<Vec<_>>())
    }

    #[doc(hidden)]
    pub fn logs(&self, files: &[(&Path, &Sheet)]) -> Result<Vec<Log>, ReadError> {
        let files: Vec<File> = files.iter().map(|(path, sheet)| File { path, sheet }).collect();
        let mut logs = self
            .groups(&files)?
            .into_iter()
            .map(|(signals, notes)| self.log(&signals, notes))
            .collect::<Result<Vec<_>, _>>()?;
        let idle =
            self.columns.sheet.is_some() && files.iter().all(|file| file.sheet.worksheet.is_none());
        logs.iter_mut().take(usize::from(idle)).for_each(|log| log.notes.push(NO_WORKBOOK.into()));
        // The files of a model are held to its own units, and those of one fit to the first that
        // are stated.
        let stated = self.reading().into_iter().chain(logs.iter().map(|log| &log.reading)).rev();
        let units: BTreeMap<String, String> =
            stated.flat_map(|reading| reading.units.clone()).collect();
        logs.iter_mut()
            .try_for_each(|log| log.convert(&units).map_err(ReadError::in_file(&log.files[0])))?;
        Ok(logs)
    }

    fn groups<'a>(&self, files: &[File<'a>]) -> Result<Vec<Picked<'a>>, ReadError> {
        let both = |files: &[File<'a>]| {
            let mut notes = Vec::new();
            Ok((
                [
                    self.pick(files, Role::Input, &mut notes)?,
                    self.pick(files, Role::Output, &mut notes)?,
                ]
                .concat(),
                notes,
            ))
        };
        let each: Vec<Result<_, ReadError>> = files
            .iter()
            .map(|file| both(&[*file]).map_err(ReadError::in_file(file.path)))
            .collect();
        if files.len() > 1 && each.iter().all(Result::is_err) {
            match both(files) {
                Err(ReadError::Unusable(cause)) if cause.starts_with("no file") => {
                    return unusable(cause);
                }
                Err(_) => {}
                joined => return Ok(vec![joined?]),
            }
        }
        each.into_iter().collect()
    }

    fn pick<'a>(
        &self,
        files: &[File<'a>],
        role: Role,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Signal<'a>>, ReadError> {
        let (given, remembered) = match role {
            Role::Input => (&self.columns.inputs, self.model.as_ref().map(Model::input_names)),
            Role::Output => (&self.columns.outputs, self.model.as_ref().map(Model::output_names)),
        };
        roles::pick(files, role, given, remembered, notes)
    }

    fn log(&self, signals: &[Signal], mut notes: Vec<String>) -> Result<Log, ReadError> {
        let timed = self.timed(signals, usize::MAX, &mut notes)?;
        let count = signals.iter().filter(|signal| signal.role == Role::Input).count();
        let mut files: Vec<PathBuf> = Vec::new();
        for path in signals.iter().map(|signal| signal.file.path) {
            files.extend((!files.iter().any(|known| known == path)).then(|| path.into()));
        }
        let mut inputs: Vec<String> =
            signals.iter().map(|signal| signal.file.sheet.lasting_name(signal.place)).collect();
        // Files that are joined may call all their signals `value`.
        if inputs.iter().enumerate().any(|(i, name)| inputs[..i].contains(name)) {
            inputs = signals
                .iter()
                .map(|signal| {
                    signal.file.path.file_stem().unwrap_or_default().to_string_lossy().into()
                })
                .collect();
        }
        let units = inputs
            .iter()
            .zip(signals)
            .filter_map(|(name, signal)| Some((name.clone(), signal.column().unit.clone()?)))
            .collect();
        let sheet = self
            .columns
            .sheet
            .as_ref()
            .and(signals.iter().find_map(|signal| signal.file.sheet.worksheet.clone()));
        let reading = FileDefaults { sheet, units, ..timed.reading };
        let outputs = inputs.split_off(count);
        let (scale, dial) = (timed.scale, timed.dial);
        let mut log = Log {
            files,
            records: Vec::new(),
            inputs,
            outputs,
            notes,
            reading,
            scale,
            instants: Vec::new(),
            dial,
        };
        let in_file = ReadError::in_file(signals[0].file.path);
        let mut gaps = Vec::new();
        for run in timed.runs {
            let start = if run.goes_on { Start::Steady } else { self.start() };
            let both = [run.values.columns(0, count).into(), run.values.remove_columns(0, count)];
            gaps.extend(
                log.add(both, &run.instants, tidy(run.dt * scale), start).map_err(&in_file)?,
            );
        }
        log.notes.extend(gaps.first().map(|first| {
            format!(
                "an input is unknown at {first}{}, so each such gap ends a record",
                if gaps.len() > 1 { " and later" } else { "" }
            )
        }));
        if log.records.is_empty() {
            return unusable("in no row are all the inputs known").map_err(in_file);
        }
        Ok(log)
    }

    /// The inputs, which must be `count` if that is given, and only the first `window` outputs.
    #[doc(hidden)]
    pub fn drive(
        &self,
        (path, sheet): (&Path, &Sheet),
        count: Option<usize>,
        window: usize,
    ) -> Result<Drive, ReadError> {
        let mut notes = Vec::new();
        let mut read = || {
            let files = [File { path, sheet }];
            let mut signals = self.pick(&files, Role::Input, &mut notes)?;
            let count_read = signals.len();
            if let Some(expected) = count.filter(|count| *count != count_read) {
                return Err(roles::miscounted(Role::Input, count_read, expected));
            }
            if window > 0 {
                signals.extend(self.pick(&files, Role::Output, &mut notes)?);
            }
            self.timed(&signals, window, &mut notes).map(|timed| (timed, count_read))
        };
        let (mut timed, count_read) = read().map_err(ReadError::in_file(path))?;
        notes.extend(
            (self.columns.sheet.is_some() && sheet.worksheet.is_none()).then(|| NO_WORKBOOK.into()),
        );
        let mut parts = Vec::new();
        let mut instants = Vec::new();
        for run in &mut timed.runs {
            let mut inputs = run.values.columns(0, count_read).into();
            let before = instants.len();
            parts.extend(
                known_stretches(&mut inputs)
                    .into_iter()
                    .map(|rows| before + rows.start..before + rows.end),
            );
            run.values.columns_mut(0, count_read).copy_from(&inputs);
            instants
                .extend(run.instants.iter().map(|t| if timed.is_counted { tidy(*t) } else { *t }));
        }
        let dt = tidy(timed.runs[0].dt * timed.scale);
        let values = stacked(&timed.runs.into_iter().map(|run| run.values).collect::<Vec<_>>());
        let outputs =
            values.view((0, count_read), (window.min(values.nrows()), values.ncols() - count_read));
        let inputs = Signals(values.columns(0, count_read).into());
        Ok(Drive { inputs, parts, window: Signals(outputs.into()), instants, dt, notes })
    }
}

const NO_WORKBOOK: &str = "--sheet has no effect, since no file is a workbook";
