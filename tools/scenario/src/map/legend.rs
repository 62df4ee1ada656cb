//! The key `terrain` of `[map]`: which colours of a PNG, or which letters of a grid, have which terrain.

use std::collections::BTreeMap;

use lockstride::limits;

use crate::schema::Words;

/// What a cell is marked by: a colour or a letter.
pub(super) trait Mark: Copy + Ord {
    fn parse(word: &str) -> Result<Self, String>;
}

impl Mark for [u8; 3] {
    fn parse(word: &str) -> Result<Self, String> {
        let digits = word
            .strip_prefix('#')
            .filter(|it| it.len() == 6 && it.bytes().all(|it| it.is_ascii_hexdigit()));
        let value = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, colour @ ..] = value
            .ok_or_else(|| format!("`{word}` is not a colour like \"#3366cc\""))?
            .to_be_bytes();
        Ok(colour)
    }
}

impl Mark for u8 {
    fn parse(word: &str) -> Result<Self, String> {
        match *word.as_bytes() {
            [letter] => Ok(letter),
            _ => Err(format!("`{word}` is not one letter of the grid, like \"W\"")),
        }
    }
}

/// The terrain of each cell of a grid.
#[derive(Default)]
pub(crate) struct CellTerrains {
    pub names: Vec<String>,
    /// Row by row, an index into `names`. Empty if there are no names.
    pub cells: Vec<Option<u8>>,
}

impl CellTerrains {
    /// Looks the mark of each cell up in `legend`. A mark that no cell has is an error, since it is likely a slip.
    pub(super) fn read<M: Mark>(
        legend: Option<&BTreeMap<String, Words>>,
        marks: impl Iterator<Item = Option<M>>,
    ) -> Result<Self, String> {
        let Some(legend) = legend else { return Ok(Self::default()) };
        if legend.len() > limits::TERRAIN_RULES as usize {
            return Err(format!(
                "there are {} terrains, but may be {}",
                legend.len(),
                limits::TERRAIN_RULES
            ));
        }
        // For each mark its terrain, its word, and whether a cell has it.
        let mut known = BTreeMap::new();
        for (index, words) in (0..).zip(legend.values()) {
            for word in words.all() {
                if known.insert(M::parse(word)?, (index, word, false)).is_some() {
                    return Err(format!("`{word}` is given twice"));
                }
            }
        }
        let terrain_of = |mark: Option<M>| {
            let (index, _, is_used) = known.get_mut(&mark?)?;
            *is_used = true;
            Some(*index)
        };
        let cells = marks.map(terrain_of).collect();
        match known.values().find(|(.., is_used)| !is_used) {
            Some((_, word, _)) => Err(format!("no cell of the map is `{word}`")),
            None => Ok(Self { names: legend.keys().cloned().collect(), cells }),
        }
    }
}
