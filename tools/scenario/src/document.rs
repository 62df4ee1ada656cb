//! A scenario's TOML with its overrides applied, remembering where each key was written.

use std::fmt::Display;
use std::sync::{Arc, Mutex};

use lockstride::Fx;
use serde::de::{DeserializeOwned, IntoDeserializer};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{MAX_PROBLEMS, unknown};
use crate::number::Number;
use crate::text::{BACKSLASH, Source};
use crate::{Error, Problem};

/// The file and then each `--set`, as one text. A span in it tells which of them it came from.
#[derive(Debug)]
pub(crate) struct Document {
    texts: Arc<Texts>,
    /// Each override's key, and its value, padded with leading spaces so that its span is unique.
    overrides: Vec<(String, String)>,
    /// The problems that loading has continued past. `None` unless the document is lenient.
    recovered: Option<Mutex<Vec<Problem>>>,
}

#[derive(Debug)]
struct Texts {
    file: Source,
    /// The offset at which each override starts, and its text.
    overrides: Vec<(usize, String)>,
}

/// Where a table or a row was written, and each key in it.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    texts: Arc<Texts>,
    pub offset: usize,
    keys: Vec<(String, usize)>,
}

pub(crate) type Value<'a> = Spanned<DeValue<'a>>;

impl Texts {
    fn problem(&self, offset: usize, cause: impl Display) -> Problem {
        match self.overrides.iter().rfind(|&&(start, _)| start <= offset) {
            Some((_, text)) => Problem::in_file(format_args!("--set {text}"), cause),
            None => self.file.problem(offset, cause),
        }
    }
}

impl Entry {
    /// Converts the optional number under `key` to fixed point. A failure points at the key's line.
    pub fn number(&self, key: &str, value: Option<Number>) -> Result<Option<Fx>, Problem> {
        value.map(|value| value.fixed(key).map_err(self.blame(key))).transpose()
    }

    /// The start of a file, from which [`at`](Self::at) gives its lines.
    pub fn of_file(file: Source) -> Self {
        Self { texts: Arc::new(Texts { file, overrides: Vec::new() }), offset: 0, keys: Vec::new() }
    }

    pub fn at(&self, offset: usize) -> Self {
        Self { texts: self.texts.clone(), offset, keys: Vec::new() }
    }

    /// A problem at the first of `keys` that was written, or else at the table.
    pub fn problem(&self, keys: &[&str], cause: impl Display) -> Problem {
        let written = keys.iter().find_map(|key| self.keys.iter().find(|(name, _)| name == key));
        self.texts.problem(written.map_or(self.offset, |&(_, offset)| offset), cause)
    }

    /// A function for `map_err` that turns a cause into a problem at the line of `key`.
    pub fn blame<C: Display>(&self, key: &str) -> impl Fn(C) -> Problem {
        move |cause| self.problem(&[key], cause)
    }
}

impl Document {
    pub fn parse(file: Source, assignments: &[String]) -> Result<Self, Error> {
        let (mut start, mut starts, mut overrides) = (file.text.len() + 1, Vec::new(), Vec::new());
        for assignment in assignments {
            let Some((key, value)) = assignment.split_once('=') else {
                return Err(Problem::in_file(
                    format_args!("--set {assignment}"),
                    "expected KEY=VALUE",
                )
                .into());
            };
            // A word needs no quotes, which a shell would take off anyway.
            let value = value.trim();
            let value = if DeValue::parse(value).is_ok() {
                value.to_owned()
            } else {
                toml::Value::from(value).to_string()
            };
            starts.push((start, assignment.clone()));
            overrides.push((key.trim().to_owned(), format!("{}v={value}", " ".repeat(start))));
            start += value.len() + 3;
        }
        Ok(Self { texts: Arc::new(Texts { file, overrides: starts }), overrides, recovered: None })
    }

    /// Makes the document record recoverable problems and continue, instead of failing.
    pub fn lenient(self) -> Self {
        Self { recovered: Some(Mutex::default()), ..self }
    }

    /// In a lenient document, records a failure and returns `placeholder` instead.
    pub fn recover<T>(
        &self,
        result: Result<T, Problem>,
        placeholder: impl FnOnce() -> T,
    ) -> Result<T, Problem> {
        result.or_else(|problem| {
            match self.recovered.as_ref().and_then(|recovered| recovered.lock().ok()) {
                Some(mut recovered) if recovered.len() < MAX_PROBLEMS => {
                    recovered.push(problem);
                    Ok(placeholder())
                }
                _ => Err(problem),
            }
        })
    }

    pub fn recovered(&self) -> Vec<Problem> {
        self.recovered
            .iter()
            .flat_map(Mutex::lock)
            .flat_map(|recovered| recovered.clone())
            .collect()
    }

    pub fn root(&self) -> Result<Value<'_>, Error> {
        let syntax = |error: toml::de::Error| {
            let mut problem =
                self.texts.problem(error.span().map_or(0, |span| span.start), error.message());
            if problem.excerpt.contains('\\')
                && ["escape", "unicode", "hexadecimal"].iter().any(|it| problem.cause.contains(it))
            {
                problem.cause = BACKSLASH.into();
            }
            problem
        };
        let table = DeTable::parse(&self.texts.file.text).map_err(syntax)?;
        let mut root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        for ((path, text), &(start, _)) in self.overrides.iter().zip(&self.texts.overrides) {
            let mut slot = &mut root;
            for key in path.split('.') {
                slot = match slot.get_mut() {
                    DeValue::Table(table) => (table.entry(Spanned::new(start..start, key.into())))
                        .or_insert_with(|| {
                            Spanned::new(start..start, DeValue::Table(DeTable::new()))
                        }),
                    DeValue::Array(items) => {
                        let cause = format!(
                            "`{key}` is not an index into a list of {}, counted from 0",
                            items.len()
                        );
                        key.parse()
                            .ok()
                            .and_then(|index: usize| items.get_mut(index))
                            .ok_or_else(|| self.texts.problem(start, cause))?
                    }
                    _ => {
                        return Err(self
                            .texts
                            .problem(
                                start,
                                format_args!("what comes before `{key}` is not a table"),
                            )
                            .into());
                    }
                };
            }
            if let Some(value) = DeTable::parse(text).map_err(syntax)?.into_inner().remove("v") {
                *slot = value;
            }
        }
        Ok(root)
    }

    /// The entry of a table that the file leaves out. It points at the start of the file.
    pub fn absent_entry(&self) -> Entry {
        Entry { texts: self.texts.clone(), offset: 0, keys: Vec::new() }
    }

    pub fn entry(&self, value: &Value<'_>) -> Entry {
        let (mut keys, mut tables) = (Vec::new(), vec![value]);
        while let Some(table) = tables.pop() {
            tables.extend(
                table
                    .get_ref()
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter(|item| item.get_ref().is_table()),
            );
            for (key, value) in table.get_ref().as_table().into_iter().flatten() {
                keys.push((key.get_ref().to_string(), value.span().start));
                tables.push(value);
            }
        }
        Entry { texts: self.texts.clone(), offset: value.span().start, keys }
    }

    /// Reads a table by its schema. A lenient document drops each wrong key and tries again.
    pub fn read<T: DeserializeOwned>(&self, mut value: Value<'_>) -> Result<(T, Entry), Problem> {
        let (entry, mut key_problems) = (self.entry(&value), Vec::new());
        let read = loop {
            let spare = self.recovered.is_some().then(|| value.clone());
            let error = match T::deserialize(value.into_deserializer()) {
                Ok(read) => break Ok(read),
                Err(error) => error,
            };
            let offset = error.span().map_or(entry.offset, |span| span.start);
            let key = entry.keys.iter().find(|&&(_, start)| start == offset);
            let cause = reword(error.message());
            let problem = self
                .texts
                .problem(offset, key.map_or(cause.clone(), |(key, _)| format!("{key}: {cause}")));
            match spare
                .filter(|_| key_problems.len() < MAX_PROBLEMS)
                .and_then(|spare| without(spare, offset))
            {
                Some(rest) => value = rest,
                // A required key may be missing only because it was dropped: report why it was.
                None => break Err(key_problems.pop().unwrap_or(problem)),
            }
            key_problems.push(problem);
        };
        key_problems.into_iter().try_for_each(|problem| self.recover(Err(problem), || ()))?;
        Ok((read?, entry))
    }

    /// A problem at the line of a value.
    pub fn problem<T>(&self, value: &Spanned<T>, cause: impl Display) -> Problem {
        self.texts.problem(value.span().start, cause)
    }

    /// Takes `key` out of `root`, and reads each of its named tables, in the order written.
    pub fn named<T: DeserializeOwned>(
        &self,
        root: &mut Value<'_>,
        key: &str,
    ) -> Vec<Result<(String, T, Entry), Problem>> {
        let read = |(name, value)| self.read(value).map(|(read, entry)| (name, read, entry));
        self.tables(root, key).into_iter().map(|table| table.and_then(read)).collect()
    }

    /// Takes `key` out of `root`, and returns its named tables in order, without deserializing them.
    pub fn tables<'a>(
        &self,
        root: &mut Value<'a>,
        key: &str,
    ) -> Vec<Result<(String, Value<'a>), Problem>> {
        let Some(value) = take(root, key) else { return Vec::new() };
        let offset = value.span().start;
        let DeValue::Table(table) = value.into_inner() else {
            return vec![Err(self
                .texts
                .problem(offset, format_args!("expected tables like [{key}.NAME]")))];
        };
        let mut tables: Vec<_> = table.into_iter().collect();
        tables.sort_by_key(|(name, _)| name.span().start);
        let read = |(name, value): (Spanned<std::borrow::Cow<'_, str>>, Value<'a>)| match value
            .get_ref()
        {
            DeValue::Table(_) => Ok((name.into_inner().into_owned(), value)),
            _ => Err(self.texts.problem(
                name.span().start,
                format_args!("`{name}` must be in a table like [{key}.NAME]"),
            )),
        };
        tables.into_iter().map(read).collect()
    }

    /// Takes `key` out of `root`, and reads each table of that list.
    pub fn listed<T: DeserializeOwned>(
        &self,
        root: &mut Value<'_>,
        key: &str,
    ) -> Vec<Result<(T, Entry), Problem>> {
        match take(root, key).map(|value| (value.span().start, value.into_inner())) {
            None => Vec::new(),
            Some((_, DeValue::Array(items))) => {
                items.into_iter().map(|item| self.read(item)).collect()
            }
            Some((offset, _)) => vec![Err(self
                .texts
                .problem(offset, format_args!("expected tables like [[{key}]]")))],
        }
    }
}

/// A table without the key that was written at `offset`, or whose value was.
fn without(mut value: Value<'_>, offset: usize) -> Option<Value<'_>> {
    let DeValue::Table(table) = value.get_mut() else { return None };
    let (key, _) = table
        .iter()
        .find(|(key, item)| key.span().contains(&offset) || item.span().contains(&offset))?;
    let key = key.get_ref().to_string();
    table.remove(key.as_str())?;
    Some(value)
}

pub(crate) fn take<'a>(root: &mut Value<'a>, key: &str) -> Option<Value<'a>> {
    if let DeValue::Table(table) = root.get_mut() { table.remove(key) } else { None }
}

/// Puts serde's messages in a designer's words.
fn reword(message: &str) -> String {
    let quoted = || message.split('`').skip(1).step_by(2);
    match quoted().next() {
        Some(name) if message.starts_with("unknown field") => {
            unknown("key", name, quoted().skip(1))
        }
        Some(name) if message.starts_with("unknown variant") => {
            unknown("value", name, quoted().skip(1))
        }
        Some(name) if message.starts_with("missing field") => {
            format!("the key `{name}` is missing")
        }
        _ => [
            ("u64", u64::MAX >> 1),
            ("u32", u32::MAX.into()),
            ("u16", u16::MAX.into()),
            ("u8", u8::MAX.into()),
        ]
        .iter()
        .fold(message.to_owned(), |message, (name, max)| {
            message.replace(
                &format!("expected {name}"),
                &format!("expected a whole number from 0 to {max}"),
            )
        }),
    }
}
