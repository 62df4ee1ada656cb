//! Lists of agents in CSV, as spreadsheets export them.

use csv::{ReaderBuilder, StringRecord, Trim};
use lockstride::limits;

use crate::Error;
use crate::document::Entry;
use crate::error::Problems;
use crate::number::Number;
use crate::places::{Level, Spot};
use crate::schema::{Goal, Spawn};
use crate::text::{Folder, Source};

const COLUMNS: [&str; 11] = [
    "x",
    "y",
    "goal_x",
    "goal_y",
    "tick",
    "radius",
    "speed",
    "profile",
    "tag",
    "floor",
    "goal_floor",
];
/// The most lines of title that may come before the header.
const MAX_TITLE_LINES: usize = 50;

/// Where each of [`COLUMNS`] is.
type Layout = [Option<usize>; COLUMNS.len()];

/// A spawn for each row of the file that `table` names. The table gives what a row does not.
pub(crate) fn read(
    table: &Spawn,
    entry: &Entry,
    folder: &mut Folder,
) -> Result<Vec<(Spawn, Entry)>, Error> {
    if table.count.is_some() {
        return Err(entry
            .problem(&["count"], "`count` does not go with `file`, which has a row for each agent")
            .into());
    }
    let source =
        folder.read(table.file.as_deref().unwrap_or_default()).map_err(entry.blame("file"))?;
    if let Some(offset) = source.excess_of(b'\n', limits::SCHEDULE) {
        return Err(source
            .problem(offset, format_args!("the list has more than {} lines", limits::SCHEDULE))
            .into());
    }
    let (start, delimiter, header) = find_header(&source)
        .ok_or_else(|| source.problem(0, "there is no header with the columns x and y"))?;
    let layout = layout(&header).map_err(|cause| source.problem(start, cause))?;
    let (file, mut problems, mut spawns) =
        (Entry::of_file(source.clone()), Problems::default(), Vec::new());
    let table = Spawn { file: None, ..table.clone() };
    for record in reader(&source.text[start..], delimiter).into_records().skip(1) {
        let record = record.map_err(|error| {
            source.problem(start + error.position().map_or(0, |at| at.byte() as usize), error)
        })?;
        let offset = start + record.position().map_or(0, |at| at.byte() as usize);
        // The reader counts the empty lines before a record as part of it.
        let offset = source.text.len() - source.text[offset..].trim_start_matches('\n').len();
        if record.iter().any(|cell| !cell.is_empty()) && !problems.is_overflowing() {
            let spawn = row(&record, &layout, header.len(), &table)
                .map_err(|cause| source.problem(offset, cause));
            spawns.extend(problems.note(spawn).map(|spawn| (spawn, file.at(offset))));
        }
    }
    problems.check()?;
    Ok(spawns)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes())
}

fn column_name(cell: &str) -> String {
    cell.trim_matches('"').to_lowercase().replace([' ', '-'], "_")
}

/// The first line that some delimiter splits into cells with an x and a y among them.
fn find_header(source: &Source) -> Option<(usize, u8, Vec<String>)> {
    source.text.lines().filter(|line| !line.trim().is_empty()).take(MAX_TITLE_LINES).find_map(
        |line| {
            [b',', b';', b'\t', b'|'].into_iter().find_map(|delimiter| {
                let cells: Vec<String> = reader(line, delimiter)
                    .into_records()
                    .next()?
                    .ok()?
                    .iter()
                    .map(column_name)
                    .collect();
                ["x", "y"]
                    .iter()
                    .all(|name| cells.iter().any(|cell| cell == name))
                    .then(|| (source.offset_of(line), delimiter, cells))
            })
        },
    )
}

fn layout(header: &[String]) -> Result<Layout, String> {
    if let Some(twice) =
        COLUMNS.iter().find(|&name| header.iter().filter(|&cell| cell == name).count() > 1)
    {
        return Err(format!("there are two columns named {twice}"));
    }
    let layout = COLUMNS.map(|name| header.iter().position(|cell| cell == name));
    if layout[2].is_some() != layout[3].is_some() {
        Err("the columns goal_x and goal_y go together".into())
    } else {
        Ok(layout)
    }
}

fn row(
    record: &StringRecord,
    layout: &Layout,
    width: usize,
    table: &Spawn,
) -> Result<Spawn, String> {
    if record.iter().skip(width).any(|cell| !cell.is_empty()) {
        return Err(format!(
            "the row has {} cells and the header {width}; decimal commas need quotes or semicolons",
            record.len()
        ));
    }
    let cell = |column: usize| {
        layout[column]
            .and_then(|index| record.get(index))
            .map(|cell| cell.trim_matches('"'))
            .filter(|cell| !cell.is_empty())
    };
    let blame = |column: usize| move |cause: String| format!("{}: {cause}", COLUMNS[column]);
    let number =
        |column: usize| cell(column).map(|text| decimal(text).map_err(blame(column))).transpose();
    let point = |column: usize| match (number(column)?, number(column + 1)?) {
        (Some(x), Some(y)) => Ok(Some([x, y])),
        (None, None) => Ok(None),
        (x, _) => Err(format!("{} is empty", COLUMNS[column + usize::from(x.is_some())])),
    };
    let floor = |column| cell(column).map(|name| Level::Name(name.to_owned()));
    Ok(Spawn {
        at: Some(Spot { at: point(0)?.ok_or("x and y are empty")?, floor: floor(9) }),
        goal: point(2)?
            .map(|at| Goal::Point(Spot { at, floor: floor(10) }))
            .or_else(|| table.goal.clone()),
        tick: cell(4).map(whole).transpose().map_err(blame(4))?.or(table.tick),
        radius: number(5)?.or(table.radius),
        speed: number(6)?.or(table.speed),
        profile: cell(7).map(str::to_owned).or_else(|| table.profile.clone()),
        tag: cell(8).map(whole).transpose().map_err(blame(8))?.or(table.tag),
        ..table.clone()
    })
}

/// A number with a decimal point or a decimal comma.
fn decimal(text: &str) -> Result<Number, String> {
    if text.contains('.') && text.contains(',') {
        return Err(format!(
            "`{text}` has both a point and a comma; write numbers without thousands separators"
        ));
    }
    text.replace(',', ".")
        .replace('\u{2212}', "-")
        .parse()
        .map_err(|_| format!("`{text}` is not a number"))
}

/// A whole number, which a spreadsheet may have given decimals.
fn whole<T: std::str::FromStr>(text: &str) -> Result<T, String> {
    let zeros = text
        .split_once(['.', ','])
        .filter(|(_, decimals)| decimals.bytes().all(|digit| digit == b'0'));
    zeros
        .map_or(text, |(whole, _)| whole)
        .parse()
        .map_err(|_| format!("`{text}` is not a whole number from 0 up"))
}
