//! What the header of an agent list means.

use crate::number::Number;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Column {
    X,
    Y,
    GoalX,
    GoalY,
    Tick,
    Radius,
    Speed,
    Profile,
    Tag,
    Floor,
    GoalFloor,
    Goal,
}

/// In the order of [`Column`]: its own name, and then others, without spaces and marks.
const NAMES: [&[&str]; 12] = [
    &["x", "posx", "xpos", "positionx", "xposition", "startx", "xstart", "spawnx"],
    &["y", "posy", "ypos", "positiony", "yposition", "starty", "ystart", "spawny"],
    &["goal_x", "goalx", "xgoal", "targetx", "xtarget", "destinationx", "destx", "endx"],
    &["goal_y", "goaly", "ygoal", "targety", "ytarget", "destinationy", "desty", "endy"],
    &["tick", "spawntick", "starttick"],
    &["radius"],
    &["speed", "walkingspeed", "preferredspeed", "desiredspeed"],
    &["profile"],
    &["tag"],
    &["floor"],
    &["goal_floor", "goalfloor", "targetfloor"],
    &["goal", "goalzone", "target", "destination"],
];

impl Column {
    pub fn name(self) -> &'static str {
        NAMES[self as usize][0]
    }
}

/// Metres, or metres a second, in a unit: a numerator and a denominator.
type Scale = [i32; 2];

/// The column that a header's cell names, whether by its own name, and the scale of its unit.
fn meaning(cell: &str) -> Option<(usize, bool, Scale)> {
    let cell = cell.trim_matches('"').to_lowercase();
    let (name, unit) = cell.split_once(['(', '[', '（']).unwrap_or((&cell, ""));
    let bare = String::from_iter(name.chars().filter(|it| it.is_alphanumeric()));
    let column = NAMES.iter().position(|names| names.contains(&&*bare))?;
    let is_length = column <= Column::GoalY as usize || column == Column::Radius as usize;
    let scale = match (
        unit.trim_end_matches([')', ']', '）']).trim(),
        is_length,
        column == Column::Speed as usize,
    ) {
        ("", ..) | ("m" | "metres" | "meters", true, _) | ("m/s" | "mps", _, true) => [1, 1],
        ("cm", true, _) | ("cm/s", _, true) => [1, 100],
        ("mm", true, _) => [1, 1000],
        ("ft", true, _) | ("ft/s", _, true) => [3048, 10_000],
        ("km/h", _, true) => [10, 36],
        _ => return None,
    };
    Some((column, cell.replace([' ', '-'], "_") == NAMES[column][0], scale))
}

/// Where each column is in a row.
pub(crate) struct Layout([Option<(usize, Scale)>; NAMES.len()]);

impl Layout {
    pub fn has_position(header: &[String]) -> bool {
        [0, 1]
            .iter()
            .all(|&column| header.iter().any(|cell| meaning(cell).is_some_and(|it| it.0 == column)))
    }

    /// A column's own name counts before any other for it.
    pub fn of(header: &[String]) -> Result<Self, String> {
        let meanings = Vec::from_iter(header.iter().map(|cell| meaning(cell)));
        let mut layout = Self([None; NAMES.len()]);
        let mut is_own = [false; NAMES.len()];
        for (column, found) in layout.0.iter_mut().enumerate() {
            let all = (0..)
                .zip(&meanings)
                .filter_map(|(index, it)| it.filter(|it| it.0 == column).map(|it| (index, it)));
            if all.clone().filter(|(_, it)| it.1).count() > 1 {
                return Err(format!("there are two columns named {}", NAMES[column][0]));
            }
            let best = all.min_by_key(|(_, it)| !it.1);
            (*found, is_own[column]) =
                (best.map(|(index, it)| (index, it.2)), best.is_some_and(|(_, it)| it.1));
        }
        let goal = [Column::GoalX, Column::GoalY].map(|it| it as usize);
        if layout.0[goal[0]].is_some() != layout.0[goal[1]].is_some() {
            if goal.iter().any(|&it| is_own[it]) {
                return Err("the columns goal_x and goal_y go together".into());
            }
            goal.into_iter().for_each(|it| layout.0[it] = None);
        }
        Ok(layout)
    }

    pub fn index(&self, column: Column) -> Option<usize> {
        self.0[column as usize].map(|it| it.0)
    }

    pub fn reads(&self, index: usize) -> bool {
        self.0.iter().flatten().any(|it| it.0 == index)
    }

    /// A column's `value` in metres, or in metres a second.
    pub fn in_metres(&self, column: Column, value: Number) -> Number {
        let [by, over] = self.0[column as usize].map_or([1, 1], |it| it.1);
        value.scaled(by.into(), over.into())
    }
}
