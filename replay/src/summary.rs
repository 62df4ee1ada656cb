use std::fmt::Write;

use lockstride::{AgentState, Event, Fx, Location, Vec2, World};

use crate::log::Rules;
use crate::{Error, Log, Player};

const CHECKPOINTS: u32 = 4;
const COLUMNS: usize = 72;

/// Replays a log's commands, and tells the run in a page that a reviewer can read: hashes and
/// counts at checkpoints, a few agents' positions, and text pictures.
///
/// It is made for snapshot tests, as in `insta::assert_snapshot!(summary(&mut log)?)`. It shows what
/// this build computes, under whichever rules the log was recorded.
pub fn summary(log: &mut Log) -> Result<String, Error> {
    let (first, last) = (log.first_tick(), log.info()?.last_tick);
    let checkpoint = |index: u32| {
        first + (u64::from(last - first) * u64::from(index) / u64::from(CHECKPOINTS)) as u32
    };
    let mut player = Player::under(log, Rules::Current)?;
    let (mut text, mut left, mut refused) = (String::new(), 0, 0);
    for index in 0..=CHECKPOINTS {
        while player.world().tick() < checkpoint(index) {
            let events = player.step()?.ok_or(Error::NoTick(last))?.world.report().events;
            left += events.iter().filter(|event| matches!(event, Event::Left(_))).count();
            refused += events.iter().filter(|event| matches!(event, Event::Refused(..))).count();
        }
        describe(&mut text, player.world(), [left, refused], index % 2 == 0)
            .map_err(std::io::Error::other)?;
    }
    Ok(text)
}

fn describe(
    text: &mut String,
    world: &World,
    [left, refused]: [usize; 2],
    with_picture: bool,
) -> std::fmt::Result {
    use AgentState::{Arrived, Fallen, Idle, Moving, Unreachable, Waiting};
    writeln!(text, "tick {}  {}", world.tick(), world.hash())?;
    for state in [Moving, Waiting, Arrived, Unreachable, Idle, Fallen] {
        write!(
            text,
            "  {} {}",
            format!("{state:?}").to_lowercase(),
            world.agents().filter(|agent| agent.state == state).count()
        )?;
    }
    match world.agents().filter(|agent| agent.state == AgentState::OnLink).count() {
        0 => {}
        count => write!(text, "  on links {count}")?,
    }
    writeln!(text, "  left {left}  refused {refused}")?;
    for agent in world.agents().step_by(world.agents().len().div_ceil(3).max(1)) {
        let Location { at, height, .. } = agent.location;
        let height = if height == 0 { String::new() } else { format!(", {height:.3} m up") };
        writeln!(text, "  agent {} at ({:.3}, {:.3}){height}", agent.id, at.x, at.y)?;
    }
    if with_picture {
        picture(world)
            .iter()
            .try_for_each(|row| writeln!(text, "  |{}|", String::from_utf8_lossy(row)))?;
    }
    writeln!(text)
}

/// Walls as `#`, and the agents in each cell as a digit, with `*` for more than nine.
fn picture(world: &World) -> Vec<Vec<u8>> {
    let raw = |point: Vec2| [point.x, point.y].map(|part| i64::from(part.to_bits()));
    let walls = || world.walls().map(|wall| wall.map(|end| world.floors().locate(end).at));
    let points = || walls().flatten().chain(world.agents().map(|agent| agent.location.at)).map(raw);
    let [low, high] = [i64::min, i64::max].map(|pick| {
        points().reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])]).unwrap_or_default()
    });
    // A character is about twice as high as it is wide.
    let width = ((high[0] - low[0]) / COLUMNS as i64)
        .max((high[1] - low[1]) / 48)
        .max(Fx::ONE.to_bits() as i64 / 4)
        + 1;
    let cell = |[x, y]: [i64; 2]| {
        (((high[1] - y) / (2 * width)) as usize, ((x - low[0]) / width) as usize)
    };
    let (last_row, last_column) = cell([high[0], low[1]]);
    let mut rows = vec![vec![b' '; last_column + 1]; last_row + 1];
    for [a, b] in walls().map(|wall| wall.map(raw)) {
        let steps = (b[0] - a[0]).abs().max((b[1] - a[1]).abs()) / width + 1;
        for (row, column) in (0..=steps)
            .map(|step| cell([0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * step / steps)))
        {
            rows[row][column] = b'#';
        }
    }
    for (row, column) in world.agents().map(|agent| cell(raw(agent.location.at))) {
        rows[row][column] = match rows[row][column] {
            count @ b'1'..=b'8' => count + 1,
            b'9' | b'*' => b'*',
            _ => b'1',
        };
    }
    rows
}
