//! From files to records.

mod survey;
mod timing;

use std::path::{Path, PathBuf};

use blockid_core::data::{Record, Signals, Start};
use blockid_core::model::{FileDefaults, Model};
pub use survey::{Survey, Timeline};

use super::error::unusable;
use super::roles::{self, File, Role, Signal};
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

/// The records of one file, or of several that were joined.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Log {
    /// Where they came from.
    pub files: Vec<PathBuf>,
    /// There are several only after a break in time. Their sample time is in seconds if the file
    /// states its unit.
    pub records: Vec<Record>,
    /// The names of the inputs.
    pub inputs: Vec<String>,
    /// The names of the outputs.
    pub outputs: Vec<String>,
    /// What had to be assumed or left out, in sentences.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub reading: FileDefaults,
    /// The records' unit of time, in that of the file.
    #[doc(hidden)]
    pub scale: f64,
}

/// What `simulate` needs of a file.
pub struct Drive {
    pub inputs: Signals,
    pub window: Signals,
    /// The instants, as the file gives them.
    pub instants: Vec<f64>,
    pub dt: f64,
    pub notes: Vec<String>,
}

impl Log {
    /// The model with these names, and with how its files are read, which then serves
    /// [`Reader::for_model`].
    pub fn label(&self, model: Model) -> Result<Model, ReadError> {
        let mut model = model.named(self.inputs.clone(), self.outputs.clone())?;
        model.origin.reading = Some(self.reading.clone());
        Ok(model)
    }

    /// Whether a name of the other's stands in another place here, as when positions were given and
    /// the files order their columns differently.
    #[doc(hidden)]
    pub fn is_shuffled(&self, other: &Self) -> bool {
        let [names, others] = [self, other].map(|log| [&log.inputs[..], &log.outputs].concat());
        names.iter().zip(&others).any(|(name, expected)| name != expected && others.contains(name))
    }

    #[doc(hidden)]
    pub fn source(&self) -> String {
        self.files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(" + ")
    }

    /// Leaves out this input.
    #[doc(hidden)]
    pub fn drop_input(&mut self, j: usize) -> Result<(), ReadError> {
        for record in &mut self.records {
            let inputs = Signals(record.inputs().0.clone().remove_column(j));
            *record = Record::new(inputs, record.outputs().clone(), record.dt())?
                .starting(record.start());
        }
        self.reading.units.remove(&self.inputs.remove(j));
        Ok(())
    }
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

    /// What to do at a gap or a step back in time. The default is to refuse the file.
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
        Self { keeps_unit: true, ..self }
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
        // The files of one fit are held to the first, and those of a model to its own.
        let units = self
            .reading()
            .or(logs.first().map(|log| &log.reading))
            .map(|reading| reading.units.clone())
            .unwrap_or_default();
        for Log { reading, notes, .. } in &mut logs {
            let differing = reading.units.iter().filter_map(|(name, unit)| {
                Some((name, unit, units.get(name).filter(|other| *other != unit)?))
            });
            notes.extend(differing.map(|(name, unit, other)| {
                format!(
                    "`{name}` is in {unit} here, but in {other} elsewhere; nothing is converted"
                )
            }));
        }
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
        let record = |run: super::time::sampling::Run| {
            let inputs = Signals(run.values.columns(0, count).into());
            Ok(Record::new(
                inputs,
                Signals(run.values.remove_columns(0, count)),
                super::time::tidy(run.dt * timed.scale),
            )?
            .starting(self.start()))
        };
        let records = timed
            .runs
            .into_iter()
            .map(record)
            .collect::<Result<_, ReadError>>()
            .map_err(ReadError::in_file(signals[0].file.path))?;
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
        Ok(Log { files, records, inputs, outputs, notes, reading, scale: timed.scale })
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
        let run = timed.runs.remove(0);
        let outputs = run.values.view(
            (0, count_read),
            (window.min(run.values.nrows()), run.values.ncols() - count_read),
        );
        let inputs = Signals(run.values.columns(0, count_read).into());
        let window = Signals(outputs.into());
        let instants = if timed.is_counted {
            run.instants.into_iter().map(super::time::tidy).collect()
        } else {
            run.instants
        };
        Ok(Drive { inputs, window, instants, dt: super::time::tidy(run.dt * timed.scale), notes })
    }
}

const NO_WORKBOOK: &str = "--sheet has no effect, since no file is a workbook";
