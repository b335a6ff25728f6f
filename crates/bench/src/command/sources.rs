//! The files that a command's results depend on.
//!
//! Every source file beside a script counts, since we cannot see all that it loads. The one
//! exception keeps two commands in one folder apart: a file that another command uses, and that
//! this one never refers to, by name or by computing a name.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Script;
use crate::StudyError;
use crate::digest::file_digest;
use crate::study::ingredients::{Stamp, Tie, Watched, stamp};

const SOURCE_KINDS: &str = "py pyx pyd so r m jl sh bash js mjs cjs ts rb pl pm lua awk sce sci tcl c h cc cpp hpp \
                            f f90 rs go java scala";
/// A line with one of these may load a file by its name alone, without the extension.
const LOADING_WORDS: [&str; 7] = ["import", "using", "require", "include", "load", "use", "mod"];
/// A source with one of these may load a file whose name it computes.
const LOADING_ANYTHING: [&str; 9] = [
    "importlib",
    "__import__",
    "runpy",
    "exec(",
    "eval(",
    "feval",
    "str2func",
    "source $",
    "source \"$",
];
/// A folder that holds one of these is made by a tool.
const MADE_BY_TOOLS: [&str; 3] = ["pyvenv.cfg", "CACHEDIR.TAG", "conda-meta"];
const LARGEST_SOURCE: u64 = 1 << 22;
const MOST_FILES: usize = 20_000;

/// Reads each file once, however many commands share it.
pub struct Scanner {
    out: PathBuf,
    digests: HashMap<PathBuf, (Stamp, String)>,
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn kind_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn is_source(path: &Path) -> bool {
    SOURCE_KINDS.split_whitespace().any(|kind| kind == kind_of(path))
}

fn text_of(path: &Path) -> String {
    let is_small = path.metadata().is_ok_and(|file| file.len() <= LARGEST_SOURCE);
    let bytes = is_small.then(|| std::fs::read(path).ok()).flatten();
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into()
}

/// Without hidden files, which editors leave.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<PathBuf> = paths.filter(|path| !name_of(path).starts_with('.')).collect();
    paths.sort();
    paths
}

fn has_word(text: &str, word: &str) -> bool {
    let joins = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || c == '_');
    let stands_alone = |(at, _): (usize, &str)| {
        !joins(text[..at].chars().next_back()) && !joins(text[at + word.len()..].chars().next())
    };
    text.match_indices(word).any(stands_alone)
}

/// Whether the source `text` refers to this file or folder.
fn refers_to(text: &str, path: &Path) -> bool {
    let name = name_of(path);
    // A compiled module has its platform between two dots.
    let stem = name.split('.').next().unwrap_or_default();
    let loads =
        |line: &str| has_word(line, stem) && LOADING_WORDS.iter().any(|word| line.contains(word));
    let as_folder = [format!("{name}/"), format!("\"{name}\""), format!("'{name}'")];
    has_word(text, stem)
        && (text.lines().any(loads)
            // MATLAB calls a file by its name.
            || kind_of(path) == "m"
            || if path.is_dir() { as_folder.iter().any(|form| text.contains(form)) } else { has_word(text, &name) })
}

impl Scanner {
    /// What lies in `out` is no source.
    pub fn new(out: &Path) -> Self {
        Self { out: real(out), digests: HashMap::new() }
    }

    fn watch(&mut self, name: &str, path: &Path, tie: Tie) -> Watched {
        let path = real(path);
        let read = || (stamp(&path), file_digest(&path).unwrap_or_default());
        let (stamp, digest) = self.digests.entry(path.clone()).or_insert_with(read).clone();
        Watched { name: format!("the file `{name}`"), path, digest, stamp, tie }
    }

    /// The files that `wanted` accepts, in `root` and below it.
    fn below(&self, root: &Path, wanted: fn(&Path) -> bool) -> Vec<PathBuf> {
        let mut files_below = Vec::new();
        let mut folders = vec![root.to_owned()];
        let mut seen = HashSet::new();
        while let Some(folder) = folders.pop().filter(|_| files_below.len() <= MOST_FILES) {
            for path in entries(&folder) {
                if path.is_file() {
                    files_below.extend(wanted(&path).then_some(path));
                } else if self.may_hold_sources(&path) && seen.insert(real(&path)) {
                    folders.push(path);
                }
            }
        }
        files_below
    }

    fn may_hold_sources(&self, folder: &Path) -> bool {
        folder.is_dir()
            && real(folder) != self.out
            && !["__pycache__", "node_modules"].contains(&&*name_of(folder))
            && !MADE_BY_TOOLS.iter().any(|sign| folder.join(sign).exists())
    }

    /// A file that the user has added, or all those in a folder.
    pub fn added(&mut self, path: &Path) -> Result<Vec<Watched>, StudyError> {
        let is_folder = path.metadata().map_err(StudyError::input(path.display()))?.is_dir();
        let files = if is_folder { self.below(path, |_| true) } else { vec![path.into()] };
        if files.len() > MOST_FILES {
            let cause = format!("a command can depend on at most {MOST_FILES} files in a folder");
            return Err(StudyError::input(path.display())(cause));
        }
        let name = |file: &Path| file.strip_prefix(".").unwrap_or(file).display().to_string();
        Ok(files.iter().map(|file| self.watch(&name(file), file, Tie::Named)).collect())
    }

    pub fn of(&mut self, script: &Script) -> Vec<Watched> {
        if script.function.is_some() {
            return Vec::new();
        }
        let named = named_files(script);
        let mut files: Vec<Watched> =
            named.iter().map(|(name, path)| self.watch(name, path, Tie::Named)).collect();
        let is_script = |(name, path): &&(String, PathBuf)| {
            let is_program = *name == script.words[0];
            if is_program {
                name.contains('/') && text_of(path).starts_with("#!")
            } else {
                is_source(path)
            }
        };
        let scripts: Vec<&PathBuf> = named.iter().filter(is_script).map(|(_, path)| path).collect();
        let mut texts: Vec<String> = scripts.iter().map(|path| text_of(path)).collect();
        // Interpreters look beside the file that a link leads to. Those that are given a module or
        // a line of code look in the working folder.
        let mut folders: Vec<PathBuf> =
            scripts.iter().filter_map(|path| Some(real(path).parent()?.into())).collect();
        let beside = folders.clone();
        if scripts.is_empty() || script.words.iter().any(|word| word == "-m") {
            folders.push(real(&script.home));
        }
        folders.sort();
        folders.dedup();

        let is_candidate =
            |path: &PathBuf| (path.is_file() && is_source(path)) || self.may_hold_sources(path);
        let mut unused: Vec<PathBuf> =
            folders.iter().flat_map(|folder| entries(folder)).filter(is_candidate).collect();
        let mut dependencies: Vec<(PathBuf, Tie)> = Vec::new();
        // The script may be told on its line what to load.
        let arguments =
            script.words[1..].iter().filter(|word| named.iter().all(|(name, _)| name != *word));
        texts.extend(arguments.map(|word| format!("import {word}")));
        while let Some(text) = texts.pop() {
            let loads_anything = LOADING_ANYTHING.iter().any(|sign| text.contains(sign));
            let is_beside = |path: &Path| {
                path.is_file() && beside.iter().any(|folder| path.parent() == Some(folder))
            };
            for path in unused.extract_if(.., |path| {
                refers_to(&text, path) || (loads_anything && is_beside(path))
            }) {
                let used = if path.is_dir() { self.below(&path, is_source) } else { vec![path] };
                texts.extend(used.iter().map(|path| text_of(path)));
                dependencies.extend(used.into_iter().map(|path| (path, Tie::Imported)));
            }
        }
        unused.retain(|path| {
            path.is_file() && beside.iter().any(|folder| path.parent() == Some(folder))
        });
        dependencies.extend(unused.into_iter().map(|path| (path, Tie::Beside)));

        let home = real(&script.home);
        for (path, tie) in dependencies {
            let name = path.strip_prefix(&home).unwrap_or(&path).display().to_string();
            let file = self.watch(&name, &path, tie);
            files.extend(files.iter().all(|known| known.path != file.path).then_some(file));
        }
        files
    }
}

/// The program, and each file on its command line.
fn named_files(Script { words, home, .. }: &Script) -> Vec<(String, PathBuf)> {
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    let mut places = std::env::split_paths(&search_path).map(|place| place.join(&words[0]));
    let program = places.find(|path| !words[0].contains('/') && path.is_file());
    // A file may be a word, the value of an option, or a word within `sh -c '…'`.
    let names = words.iter().flat_map(|word| {
        word.split(['=', ' ', ';', '\'', '"'])
            .chain([word.as_str(), word.split_once('=').map_or("", |(_, value)| value)])
    });
    // Such a line may change its folder first.
    let pieces: Vec<&str> = names.collect();
    let entered = pieces.windows(2).filter(|pair| pair[0] == "cd").map(|pair| pair[1]);
    let entered: Vec<String> = entered
        .flat_map(|folder| pieces.iter().map(move |name| format!("{folder}/{name}")))
        .collect();
    let names = pieces.iter().copied().chain(entered.iter().map(String::as_str));
    let modules = words.windows(2).filter(|pair| pair[0] == "-m").flat_map(|pair| {
        [".py", "/__main__.py"]
            .map(|end| (pair[1].as_str(), home.join(pair[1].replace('.', "/") + end)))
    });
    let all = program.map(|path| (words[0].as_str(), path)).into_iter();
    let all = all.chain(names.map(|name| (name, home.join(name)))).chain(modules);
    let mut files: Vec<_> = all
        .filter(|(_, path)| path.is_file())
        .map(|(name, path)| (name.to_owned(), path))
        .collect();
    files.sort();
    files.dedup();
    files
}

/// Marks, in each command's files, those that are only another's.
pub fn tell_apart<'a>(files: impl Iterator<Item = &'a mut Watched>) {
    let (beside, used): (Vec<_>, Vec<_>) = files.partition(|file| file.tie == Tie::Beside);
    let used: HashSet<&PathBuf> = used.iter().map(|file| &file.path).collect();
    for file in beside.into_iter().filter(|file| used.contains(&file.path)) {
        file.tie = Tie::Foreign;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_owns_what_it_imports_and_what_nobody_else_uses() {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("mine.py", "import helper\ntask = read('task.json')"),
            ("helper.py", "from package.deep import fit"),
            ("package/deep/fit.py", ""),
            ("task.py", "# Draws the data for any method, mine too.\nimport physics"),
            ("physics.py", ""),
            ("plugin.py", ""),
            ("run/any.py", "importlib.import_module(sys.argv[1])"),
            ("run/first.py", ""),
            ("run/more/second.py", ""),
            ("unrelated/tool.py", ""),
            ("study.toml", ""),
        ] {
            blockid_core::common::files::write_whole(&folder.path().join(name), text.as_bytes())
                .unwrap();
        }
        let mut scanner = Scanner::new(&folder.path().join("out"));
        let lines = [
            "no-such-python mine.py",
            "no-such-python task.py",
            "no-such-python -c 'import physics'",
            "no-such-python run/any.py more.second",
            "no-such-sh -c 'cd run && python first.py'",
        ];
        let mut all = lines.map(|line| scanner.of(&Script::new(line, folder.path()).unwrap()));
        tell_apart(all.iter_mut().flatten());
        let counted = all.map(|files| {
            let counted = files.iter().filter(|file| file.tie != Tie::Foreign);
            counted.map(|file| name_of(&file.path)).collect::<Vec<_>>().join(" ")
        });
        assert_eq!(
            counted,
            [
                "mine.py helper.py fit.py plugin.py",
                "task.py physics.py plugin.py",
                "physics.py",
                "any.py second.py first.py",
                "first.py"
            ]
        );
    }
}
