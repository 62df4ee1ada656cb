//! JSON values that know their lines.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::Problem;
use crate::text::Source;

const MOST_NESTING: usize = 64;

/// A value, which is parsed only as far as it is asked about.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    pub source: &'a Source,
    pub text: &'a str,
    depth: usize,
}

pub(super) fn is_json(source: &Source) -> bool {
    source.text.trim_start().starts_with('{')
}

impl<'a> Json<'a> {
    pub fn root(source: &'a Source) -> Result<Self, Problem> {
        let raw: &RawValue = serde_json::from_str(&source.text).map_err(|error| {
            let before = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
            source.problem(
                before.map(str::len).sum(),
                format_args!("this is not valid JSON: {error}"),
            )
        })?;
        Ok(Self { source, text: raw.get(), depth: 0 })
    }

    pub fn offset(self) -> usize {
        self.source.offset_of(self.text)
    }

    pub fn problem(self, cause: impl Display) -> Problem {
        self.source.problem(self.offset(), cause)
    }

    fn parse<T: Deserialize<'a>>(self, expected: &str) -> Result<T, Problem> {
        if self.depth > MOST_NESTING {
            return Err(
                self.problem(format_args!("values are nested more than {MOST_NESTING} deep"))
            );
        }
        serde_json::from_str(self.text)
            .map_err(|_| self.problem(format_args!("expected {expected}")))
    }

    fn child(self, raw: &'a RawValue) -> Self {
        Self { text: raw.get(), depth: self.depth + 1, ..self }
    }

    /// The members of an object, without those that are null.
    pub fn members(self) -> Result<BTreeMap<String, Self>, Problem> {
        let all = self.parse::<BTreeMap<String, &RawValue>>("an object")?.into_iter();
        Ok(all.filter(|it| it.1.get() != "null").map(|(key, raw)| (key, self.child(raw))).collect())
    }

    pub fn items(self) -> Result<Vec<Self>, Problem> {
        Ok(self.parse::<Vec<_>>("an array")?.into_iter().map(|raw| self.child(raw)).collect())
    }

    /// A string's text, or a number or a truth as it is written. `None` for an array or an object.
    pub fn word(self) -> Option<String> {
        match self.text.as_bytes().first()? {
            b'{' | b'[' => None,
            b'"' => self.parse("text").ok(),
            _ => Some(self.text.to_owned()),
        }
    }
}
