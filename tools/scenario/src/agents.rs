//! Lists of agents in CSV, as spreadsheets export them.

use csv::{ReaderBuilder, StringRecord, Trim};
use lockstride::limits;

use crate::columns::{Column, Layout};
use crate::document::Entry;
use crate::error::{MAX_PROBLEMS, Problems};
use crate::number::Number;
use crate::places::{Level, Spot};
use crate::schema::{Goal, Spawn};
use crate::text::{Folder, Source};
use crate::{Error, Problem};

/// The most lines of title that may come before the header.
const MAX_TITLE_LINES: usize = 50;
/// The words that mark a spreadsheet's row of results.
const SUMS: [&str; 8] =
    ["total", "totals", "subtotal", "grand total", "sum", "average", "mean", "count"];

/// A spawn for each row of the file that `table` names. The table gives what a row does not.
pub(crate) fn read(
    table: &Spawn,
    entry: &Entry,
    folder: &mut Folder,
    warnings: &mut Vec<Problem>,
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
    let layout = Layout::of(&header).map_err(|cause| source.problem(start, cause))?;
    let mut warn = |offset, cause: &str| {
        if warnings.len() < MAX_PROBLEMS {
            warnings.push(source.problem(offset, cause));
        }
    };
    let is_title = |line: &&str| line.contains(char::is_alphanumeric) && !line.starts_with("sep=");
    for title in source.text[..start].lines().filter(is_title) {
        warn(source.offset_of(title), "this line is above the header, and is passed over");
    }
    let mut unread = Vec::from_iter((0..header.len()).filter(|&index| !layout.reads(index)));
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
        if is_sum(&record, &layout) {
            warn(offset, "this row sums the others up, and is passed over");
        } else if record.iter().any(|cell| !cell.is_empty()) && !problems.is_overflowing() {
            for index in
                unread.extract_if(.., |index| record.get(*index).is_some_and(|it| !it.is_empty()))
            {
                warn(
                    start,
                    &format!("column {}, `{:.40}`, is passed over", index + 1, header[index]),
                );
            }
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

/// Whether a row is labelled as a sum, where it could not be naming a profile or a zone.
fn is_sum(record: &StringRecord, layout: &Layout) -> bool {
    let names = [Column::Profile, Column::Goal, Column::Floor, Column::GoalFloor]
        .map(|it| layout.index(it));
    let is_placed =
        layout.index(Column::X).and_then(|it| record.get(it)).is_some_and(|it| !it.is_empty());
    record.iter().enumerate().any(|(index, cell)| {
        let word = cell.trim_matches(['"', ':', ' ']).to_lowercase();
        SUMS.contains(&&*word)
            && (cell.starts_with(char::is_uppercase) || !is_placed || !names.contains(&Some(index)))
    })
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
                    .map(str::to_owned)
                    .collect();
                Layout::has_position(&cells).then(|| (source.offset_of(line), delimiter, cells))
            })
        },
    )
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
    let cell = |column| {
        let cell = layout.index(column).and_then(|index| record.get(index));
        cell.map(|cell| cell.trim_matches('"')).filter(|cell| !cell.is_empty())
    };
    let blame = |column: Column| move |cause: String| format!("{}: {cause}", column.name());
    let number = |column| {
        let number = cell(column).map(decimal).transpose().map_err(blame(column))?;
        Ok::<_, String>(number.map(|it| layout.in_metres(column, it)))
    };
    let spot = |[x, y, floor]: [Column; 3]| match (number(x)?, number(y)?) {
        (Some(x), Some(y)) => {
            Ok(Some(Spot { at: [x, y], floor: cell(floor).map(|it| Level::Name(it.to_owned())) }))
        }
        (None, None) => Ok(None),
        (found, _) => Err(format!("{} is empty", if found.is_some() { y } else { x }.name())),
    };
    let zone = || cell(Column::Goal).map(|name| Goal::Zone(name.to_owned()));
    Ok(Spawn {
        at: Some(spot([Column::X, Column::Y, Column::Floor])?.ok_or("x and y are empty")?),
        goal: (spot([Column::GoalX, Column::GoalY, Column::GoalFloor])?.map(Goal::Point))
            .or_else(zone)
            .or_else(|| table.goal.clone()),
        tick: cell(Column::Tick)
            .map(whole)
            .transpose()
            .map_err(blame(Column::Tick))?
            .or(table.tick),
        radius: number(Column::Radius)?.or(table.radius),
        speed: number(Column::Speed)?.or(table.speed),
        profile: cell(Column::Profile).map(str::to_owned).or_else(|| table.profile.clone()),
        tag: cell(Column::Tag).map(whole).transpose().map_err(blame(Column::Tag))?.or(table.tag),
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
