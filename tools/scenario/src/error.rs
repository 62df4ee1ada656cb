use std::fmt::{self, Display};

/// Loading stops looking for problems once it has found this many.
pub(crate) const MAX_PROBLEMS: usize = 100;

/// Why a scene could not be loaded: every problem that was found, and at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// In the order in which they were found.
    pub problems: Vec<Problem>,
}

/// One thing that is wrong, and where. It prints as `file:line: cause`, with the line below.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file's path, the built-in scene's name, or the `--set` assignment.
    pub file: String,
    /// Counted from 1; none if the problem is with the whole file.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// The start of that line.
    pub excerpt: String,
}

impl Problem {
    pub(crate) fn in_file(file: impl Display, cause: impl Display) -> Self {
        Self {
            file: file.to_string(),
            line: None,
            cause: cause.to_string(),
            excerpt: String::new(),
        }
    }
}

/// Says that there is no `kind` of this name, and which one was probably meant.
pub(crate) fn unknown<'a>(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let distance =
        |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let near =
        known.iter().filter(|other| name.len() < 100 && distance(other) <= 1 + other.len() / 4);
    match near.min_by_key(|other| distance(other)) {
        Some(meant) => format!("unknown {kind} `{name}`; did you mean `{meant}`?"),
        None if known.is_empty() || known.len() > 30 => format!("unknown {kind} `{name}`"),
        None => format!("unknown {kind} `{name}`; expected one of: {}", known.join(", ")),
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(line) = self.line else { return write!(f, "{}: {}", self.file, self.cause) };
        write!(f, "{}:{line}: {}", self.file, self.cause)?;
        if self.excerpt.is_empty() { Ok(()) } else { write!(f, "\n{line:>6} | {}", self.excerpt) }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 20;
        let shown: Vec<String> =
            self.problems.iter().take(MAX_SHOWN).map(Problem::to_string).collect();
        f.write_str(&shown.join("\n"))?;
        if self.problems.len() > MAX_SHOWN {
            write!(f, "\nand {} more", self.problems.len() - MAX_SHOWN)
        } else {
            Ok(())
        }
    }
}

impl std::error::Error for Error {}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self { problems: vec![problem] }
    }
}

/// Gathers problems, so that one does not hide the next.
#[derive(Debug, Default)]
pub(crate) struct Problems {
    errors: Vec<Problem>,
    /// What the files have that is passed over.
    pub warnings: Vec<Problem>,
}

impl Problems {
    pub fn note<T>(&mut self, result: Result<T, impl Into<Error>>) -> Option<T> {
        result.map_err(|error| self.errors.extend(error.into().problems)).ok()
    }

    pub fn is_overflowing(&self) -> bool {
        self.errors.len() >= MAX_PROBLEMS
    }

    /// Fails with the problems noted so far, if there are any.
    pub fn check(&mut self) -> Result<(), Error> {
        if self.errors.is_empty() {
            Ok(())
        } else {
            Err(Error { problems: std::mem::take(&mut self.errors) })
        }
    }
}

/// Returns the successful results and notes the failures, stopping at [`MAX_PROBLEMS`].
pub(crate) fn keep_ok<T>(
    results: impl IntoIterator<Item = Result<T, Problem>>,
    problems: &mut Problems,
) -> Vec<T> {
    let note = |result| (!problems.is_overflowing()).then(|| problems.note(result));
    results.into_iter().map_while(note).flatten().collect()
}
