//! Sorts bodies by strip and by x, and indexes each strip so that a range of x is found by look-up.

use alloc::vec::Vec;
use core::ops::Range;

use super::body::BodyRecord;
use crate::base::execution::{Jobs, Workers, resize_buffer, split_by_lengths};
use crate::base::geometry::Point;
use crate::base::lanes::{BATCH, LANE_INDICES, Lanes};

/// The index from positions to sorted indices. Bodies are ordered by strip, then x, then id.
///
/// Each strip is cut into about as many cells as it has bodies, so memory grows with the number of
/// bodies and not with the area that they span.
#[derive(Debug, Default)]
pub(super) struct StripIndex {
    first: i32,
    /// Consecutive strips, from the number `first` on.
    strips: Vec<Strip>,
    /// For each strip, the first sorted index of each of its cells, and then the end of the last.
    cells: Vec<u32>,
    /// One part for each thread. Their concatenation does not depend on the number of threads.
    parts: Vec<ThreadPart>,
}

/// One thread's run of agents, bucketed by strip with a counting sort.
#[derive(Debug, Default)]
struct ThreadPart {
    first: i32,
    /// For each strip from the number `first` on, where its `members` start, and two more entries.
    starts: Vec<u32>,
    /// Each agent's x and its row in the state, ordered by strip and then by id.
    members: Vec<(i32, u32)>,
}

impl ThreadPart {
    fn bucket(&mut self, positions: &[Point], agents: impl Iterator<Item = usize> + Clone) {
        let heights = agents.clone().map(|agent| (positions[agent].y >> STRIP_SHIFT) as i16);
        let (lowest, highest) =
            heights.fold((i16::MAX, i16::MIN), |(least, most), y| (least.min(y), most.max(y)));
        let first = i32::from(lowest);
        self.first = first;
        self.starts.clear();
        self.starts.resize((i32::from(highest) + 1 - first).max(0) as usize + 2, 0);
        let (starts, index_of) = (&mut self.starts[..], |agent: usize| {
            ((positions[agent].y >> STRIP_SHIFT) - first) as usize
        });
        // Strip `i` is counted in entry `i + 2`, so the prefix sum leaves its start in entry `i +
        // 1`. Filling the strip advances that entry to the start of strip `i + 1`.
        agents.clone().for_each(|agent| starts[index_of(agent) + 2] += 1);
        let count = starts.iter_mut().fold(0, |before, start| {
            *start += before;
            *start
        });
        resize_buffer(&mut self.members, count as usize);
        let members = &mut self.members[..];
        agents.for_each(|agent| {
            let next = &mut starts[index_of(agent) + 1];
            members[*next as usize] = (positions[agent].x, agent as u32);
            *next += 1;
        });
    }

    /// The numbers of the strips that this part spans.
    fn numbers(&self) -> Range<i32> {
        self.first..self.first + self.starts.len() as i32 - 2
    }

    /// This part's members in strip `number`.
    #[inline]
    fn of(&self, number: i32) -> &[(i32, u32)] {
        let index = (number - self.first) as usize;
        if self.numbers().contains(&number) {
            &self.members[self.starts[index] as usize..self.starts[index + 1] as usize]
        } else {
            &[]
        }
    }
}

/// One strip: its run of sorted indices, and how it is cut into cells.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strip {
    /// The least and the greatest x of the strip's bodies.
    pub left: i32,
    pub right: i32,
    /// A cell is 2^`shift` raw units wide.
    shift: u32,
    start: u32,
    len: u32,
}

/// Consecutive whole strips, which make one job for a thread. Chunks depend only on the positions,
/// never on the number of threads.
#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    pub strips: Range<i32>,
    pub sorted_indices: Range<usize>,
}

/// The strips of one chunk, before their bodies are sorted by x.
pub(super) struct Unsorted<'a> {
    strips: &'a mut [Strip],
    cells: &'a mut [u32],
    first: i32,
    parts: &'a [ThreadPart],
}

/// In a cell with more bodies than this, a query narrows its run by binary search.
const CROWDED: usize = 16;
/// So it does in a cell that is wider than 2^this raw units, which is 64 m.
const WIDEST_CELL: u32 = 22;
/// A strip has as many entries in `cells` as it has bodies, plus this many.
const SPARE: usize = 2;

impl StripIndex {
    /// Buckets the `chosen` rows, or all agents, by strip, and groups the strips into `chunks`.
    pub fn bucket(
        &mut self,
        workers: &Workers,
        positions: &[Point],
        chosen: Option<&[u32]>,
        chunks: &mut Vec<Chunk>,
    ) {
        let Self { strips, parts, .. } = self;
        parts.resize_with(workers.threads(), ThreadPart::default);
        let total = chosen.map_or(positions.len(), <[u32]>::len);
        let each = total.div_ceil(parts.len());
        workers.each(parts.iter_mut().enumerate(), |(index, part)| {
            let run = total.min(index * each)..total.min((index + 1) * each);
            match chosen {
                Some(chosen) => part.bucket(positions, chosen[run].iter().map(|&row| row as usize)),
                None => part.bucket(positions, run),
            }
        });
        let spans = parts.iter().map(ThreadPart::numbers).filter(|numbers| !numbers.is_empty());
        let numbers = spans
            .reduce(|one, other| one.start.min(other.start)..one.end.max(other.end))
            .unwrap_or(0..0);
        let (first, mut count) = (numbers.start, 0);
        self.first = first;
        strips.clear();
        strips.extend(numbers.map(|number| {
            let (start, len) =
                (count as u32, parts.iter().map(|part| part.of(number).len()).sum::<usize>());
            count += len;
            Strip { start, len: len as u32, ..Strip::default() }
        }));
        resize_buffer(&mut self.cells, count + SPARE * strips.len());

        // Enough chunks to keep threads evenly busy, and few enough that most pairs lie within one.
        let size = (count / 64).clamp(128, 2048);
        chunks.clear();
        for (number, strip) in (first..).zip(&*strips) {
            match chunks.last_mut() {
                Some(chunk) if chunk.sorted_indices.len() < size => {
                    (chunk.strips.end, chunk.sorted_indices.end) =
                        (number + 1, strip.sorted_indices().end)
                }
                _ => chunks.push(Chunk {
                    strips: number..number + 1,
                    sorted_indices: strip.sorted_indices(),
                }),
            }
        }
    }

    /// One sorting job for each chunk.
    pub fn unsorted<'a>(&'a mut self, chunks: &'a [Chunk]) -> impl Jobs<Item = Unsorted<'a>> {
        let strips =
            split_by_lengths(&mut self.strips, chunks.iter().map(|chunk| chunk.strips.len()));
        let cells = split_by_lengths(
            &mut self.cells,
            chunks.iter().map(|chunk| chunk.sorted_indices.len() + SPARE * chunk.strips.len()),
        );
        strips.zip(cells).zip(chunks).map(|((strips, cells), chunk)| Unsorted {
            strips,
            cells,
            first: chunk.strips.start,
            parts: &self.parts,
        })
    }

    /// The strips that hold a body, with their numbers.
    pub fn occupied(&self) -> impl Iterator<Item = (i32, &Strip)> {
        (self.first..).zip(&self.strips).filter(|(_, strip)| strip.len != 0)
    }

    #[inline]
    pub fn sorted_indices(&self, number: i32) -> Range<usize> {
        self.strips.get((number - self.first) as usize).map_or(0..0, Strip::sorted_indices)
    }

    /// A run of sorted indices in strip `number` that includes every body whose x is from `left` to
    /// `right`. Empty for a strip outside the grid.
    #[inline(always)]
    pub fn between(
        &self,
        records: &[BodyRecord],
        number: i32,
        left: i32,
        right: i32,
    ) -> Range<usize> {
        let index = (number - self.first) as usize;
        let Some(strip) = self.strips.get(index) else { return 0..0 };
        if right < strip.left || strip.right < left {
            return 0..0;
        }
        let cells = &self.cells[strip.start as usize + SPARE * index..];
        let cell = |x: i32| {
            let ends = &cells[strip.cell(x)..][..2];
            ends[0] as usize..ends[1] as usize
        };
        let (mut first, mut last) = (cell(left.max(strip.left)), cell(right.min(strip.right)));
        let crowded = if strip.shift <= WIDEST_CELL { CROWDED } else { 0 };
        if first.end - first.start > crowded {
            first.start += records[first.clone()].partition_point(|record| record[0] < left);
        }
        if last.end - last.start > crowded {
            last.end =
                last.start + records[last.clone()].partition_point(|record| record[0] <= right);
        }
        first.start..last.end.max(first.start)
    }
}

impl Strip {
    #[inline]
    fn sorted_indices(&self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }

    #[inline]
    fn cell(&self, x: i32) -> usize {
        ((x - self.left) >> self.shift) as usize
    }
}

impl Unsorted<'_> {
    /// Sorts the chunk's bodies, and writes each body's x and its row in the state to the first two
    /// words of its record.
    #[inline(always)]
    pub fn sort<L: Lanes>(self, lanes: L, sorter: &mut Sorter, mut records: &mut [BodyRecord]) {
        let Self { strips, mut cells, first, parts } = self;
        for (number, strip) in (first..).zip(strips) {
            let len = strip.len as usize;
            let (Some(cells), Some(records)) =
                (cells.split_off_mut(..len + SPARE), records.split_off_mut(..len))
            else {
                return;
            };
            let fullest = sorter.group(strip, cells, (parts, number));
            sorter.finish(lanes, fullest.min(WINDOW), records);
        }
    }
}

/// A cell with more bodies than this gets a comparison sort. Smaller ones are left to
/// [`Sorter::finish`].
const WINDOW: usize = 16;

/// Scratch buffers for sorting one strip.
#[derive(Debug, Default)]
pub(super) struct Sorter {
    members: Vec<(i32, u32)>,
    /// The x of each member, with [`WINDOW`] sentinels before and `WINDOW + BATCH` after.
    xs: Vec<i32>,
}

impl Sorter {
    /// Fills in a strip's bounds and `cells`, and orders its members by cell. Returns the number of
    /// members in the fullest cell.
    #[inline(never)]
    fn group(
        &mut self,
        strip: &mut Strip,
        cells: &mut [u32],
        (parts, number): (&[ThreadPart], i32),
    ) -> usize {
        let members = || parts.iter().flat_map(|part| part.of(number));
        let any = members().next().map_or(0, |&(x, _)| x);
        (strip.left, strip.right) =
            members().fold((any, any), |(least, most), &(x, _)| (least.min(x), most.max(x)));
        strip.shift = 32 - ((strip.right - strip.left) as u32 / strip.len.max(1)).leading_zeros();
        // A counting sort: each entry first counts its cell, then holds the cell's end, and falls
        // to the cell's start as the cell is filled.
        let strip = *strip;
        cells.fill(0);
        members().for_each(|&(x, _)| cells[strip.cell(x)] += 1);
        let (mut end, mut fullest) = (strip.start, 0);
        for cell in &mut *cells {
            (end, fullest) = (end + *cell, fullest.max(*cell as usize));
            *cell = end;
        }
        resize_buffer(&mut self.members, strip.len as usize);
        let grouped = &mut self.members[..];
        members().rev().for_each(|&member| {
            let cell = &mut cells[strip.cell(member.0)];
            *cell -= 1;
            grouped[(*cell - strip.start) as usize] = member;
        });
        if fullest > WINDOW {
            for ends in cells.windows(2).filter(|ends| (ends[1] - ends[0]) as usize > WINDOW) {
                grouped[(ends[0] - strip.start) as usize..(ends[1] - strip.start) as usize]
                    .sort_unstable();
            }
        }
        fullest
    }

    /// Completes the sort into `records`. After `group`, each member is fewer than `window` slots
    /// from its final one. Counting the members that it has to pass finds that slot without a
    /// branch.
    #[inline(always)]
    fn finish<L: Lanes>(&mut self, lanes: L, window: usize, records: &mut [BodyRecord]) {
        let Self { members, xs } = self;
        xs.clear();
        xs.extend([i32::MIN; WINDOW]);
        xs.extend(members.iter().map(|&(x, _)| x));
        xs.extend([i32::MAX; WINDOW + BATCH]);
        for (first, batch) in (0..).step_by(BATCH).zip(members.chunks(BATCH)) {
            let (mut sorted_indices, xs) = ([0; BATCH], &xs[first..first + 2 * WINDOW + BATCH]);
            for lane in (0..BATCH).step_by(L::WIDTH) {
                let own = lanes.load(&xs[WINDOW + lane..]);
                let mut sorted_index = lanes.load(&LANE_INDICES[lane..]) + first as i32;
                for step in 1..window {
                    sorted_index = sorted_index + own.lt(lanes.load(&xs[WINDOW + lane - step..]))
                        - lanes.load(&xs[WINDOW + lane + step..]).lt(own);
                }
                sorted_index.store(&mut sorted_indices[lane..]);
            }
            for (&(x, agent), sorted_index) in batch.iter().zip(sorted_indices) {
                records[sorted_index as usize] = [x, agent as i32, 0, 0];
            }
        }
    }
}

/// A strip is 2^this raw units high, which is 2 m.
pub(crate) const STRIP_SHIFT: u32 = 17;
