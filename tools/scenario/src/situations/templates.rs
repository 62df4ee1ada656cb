//! `like` and `with`: one situation takes up another, and fills in its blanks.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::Problem;
use crate::document::{Document, Value, take};
use crate::error::unknown;

const STANDARD: &str = include_str!("standard.toml");
/// How many situations may build on each other.
const DEPTH: usize = 8;

/// The standard tables, as if they were written at `span`.
pub(super) fn standard(span: &Range<usize>) -> Value<'static> {
    let table = DeTable::parse(STANDARD).map(Spanned::into_inner).unwrap_or_default();
    moved(DeValue::Table(table), span)
}

fn moved<'a>(value: DeValue<'a>, span: &Range<usize>) -> Value<'a> {
    let value = match value {
        DeValue::Array(items) => {
            DeValue::Array(items.into_iter().map(|item| moved(item.into_inner(), span)).collect())
        }
        DeValue::Table(table) => DeValue::Table(
            table
                .into_iter()
                .map(|(key, item)| {
                    (Spanned::new(span.clone(), key.into_inner()), moved(item.into_inner(), span))
                })
                .collect(),
        ),
        other => other,
    };
    Spanned::new(span.clone(), value)
}

pub(super) struct Templates<'a> {
    own: BTreeMap<String, Value<'a>>,
    standard: BTreeMap<String, Value<'a>>,
}

impl<'a> Templates<'a> {
    pub fn new(document: &Document, own: impl Iterator<Item = (String, Value<'a>)>) -> Self {
        let standard =
            document.tables(&mut standard(&(0..0)), "situation").into_iter().flatten().collect();
        Self { own: own.collect(), standard }
    }

    /// A situation with all that it takes up, and no blanks.
    pub fn expand(&self, document: &Document, mut table: Value<'a>) -> Result<Value<'a>, Problem> {
        let mut seen = Vec::new();
        while let Some(like) = take(&mut table, "like") {
            let blame = |cause: String| document.problem(&like, cause);
            let name = like
                .get_ref()
                .as_str()
                .ok_or_else(|| blame("like: expected a situation's name".into()))?;
            // A template may have the name of the standard one that it builds on.
            let own = self.own.get(name).filter(|_| !seen.iter().any(|seen| seen == name)).cloned();
            let base = own
                .or_else(|| Some(moved(self.standard.get(name)?.get_ref().clone(), &like.span())));
            seen.push(name.to_owned());
            let known = self.own.keys().chain(self.standard.keys()).map(String::as_str);
            match base {
                Some(base) if seen.len() <= DEPTH => {
                    inherit(table.get_mut(), base.into_inner(), true)
                }
                None if !self.own.contains_key(name) => {
                    return Err(blame(unknown("template", name, known)));
                }
                _ => {
                    return Err(blame(format!(
                        "`{name}` builds on itself, or on more than {DEPTH} others"
                    )));
                }
            }
        }
        let with = take(&mut table, "with")
            .unwrap_or_else(|| Spanned::new(0..0, DeValue::Table(DeTable::new())));
        let given = with
            .get_ref()
            .as_table()
            .ok_or_else(|| document.problem(&with, "with: expected a table"))?;
        let mut blanks = Blanks { given, used: BTreeSet::new(), missing: None };
        blanks.fill(&mut table);
        if let Some((name, value)) =
            given.iter().find(|(name, _)| !blanks.used.contains(name.get_ref().as_ref()))
        {
            return Err(document.problem(
                value,
                unknown("key", name.get_ref(), blanks.used.iter().map(String::as_str)),
            ));
        }
        if let Some(name) = blanks.missing {
            return Err(document
                .problem(&name, format_args!("`with` needs a value for `{}`", name.get_ref())));
        }
        Ok(table)
    }
}

/// Gives `table` what it lacks of `base`. Rules, actions, memory and timers add up, the base's first.
fn inherit<'a>(table: &mut DeValue<'a>, base: DeValue<'a>, is_top: bool) {
    let (DeValue::Table(table), DeValue::Table(base)) = (table, base) else { return };
    for (key, value) in base {
        let Some(own) = table.get_mut(key.get_ref().as_ref()) else {
            table.insert(key, value);
            continue;
        };
        match (key.get_ref().as_ref(), own.get_mut()) {
            ("rule" | "actions" | "memory" | "timers", DeValue::Array(items)) if is_top => {
                *items = value
                    .get_ref()
                    .as_array()
                    .into_iter()
                    .flatten()
                    .chain(items.iter())
                    .cloned()
                    .collect();
            }
            ("with" | "sensor", own) if is_top => inherit(own, value.into_inner(), false),
            _ => {}
        }
    }
}

struct Blanks<'a, 'b> {
    given: &'b DeTable<'a>,
    used: BTreeSet<String>,
    missing: Option<Spanned<String>>,
}

impl<'a, 'b> Blanks<'a, 'b> {
    /// The value for a blank. One that is itself a blank stands for that one's value.
    fn look_up(&mut self, name: &str) -> Option<&'b Value<'a>> {
        self.used.insert(name.to_owned());
        let value = self.given.get(name)?;
        let other = value.get_ref().as_str().and_then(|text| text.strip_prefix('$'));
        self.used.extend(other.map(str::to_owned));
        other.and_then(|other| self.given.get(other)).or(Some(value))
    }

    /// Whether `item` is a comparison with a blank whose value is `true`, and so always holds.
    fn is_waived(&mut self, item: &Value<'a>) -> bool {
        let parts = item.get_ref().as_str().and_then(|text| text.split_once('$'));
        let name = parts.filter(|(before, _)| is_comparison(before)).map(|(_, name)| name);
        name.and_then(|name| self.look_up(name)?.get_ref().as_bool()) == Some(true)
    }

    fn fill(&mut self, value: &mut Value<'a>) {
        let span = value.span();
        match value.get_mut() {
            DeValue::Array(items) => {
                *items = items.iter().filter(|item| !self.is_waived(item)).cloned().collect();
                items.iter_mut().for_each(|item| self.fill(item));
            }
            DeValue::Table(table) => table.iter_mut().for_each(|(_, item)| self.fill(item)),
            DeValue::String(text) => {
                let is_blank =
                    |(before, _): &(&str, &str)| before.is_empty() || is_comparison(before);
                let Some((before, name)) = text.split_once('$').filter(is_blank) else { return };
                match self.look_up(name) {
                    None => self.missing = Some(Spanned::new(span, name.to_owned())),
                    Some(given) if before.is_empty() => *value = given.clone(),
                    Some(given) => {
                        let number = match given.get_ref() {
                            DeValue::Integer(number) => number.to_string(),
                            DeValue::Float(number) => number.to_string(),
                            other => format!("<{}>", other.type_str()),
                        };
                        *text = format!("{before}{number}").into();
                    }
                }
            }
            _ => {}
        }
    }
}

/// Whether a blank that follows the text `before` is the right side of a comparison.
fn is_comparison(before: &str) -> bool {
    before.trim_end().ends_with(['<', '>', '='])
}
