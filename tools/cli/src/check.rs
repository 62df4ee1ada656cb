//! `check` and `schema`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use lockstride_scenario::{Error, Loader, Problem};
use serde_json::{Value, json};

use crate::source::Changes;
use crate::{Status, print};

#[derive(Args)]
pub struct Check {
    /// A scenario file, or the name of a built-in scene
    scene: PathBuf,
    #[command(flatten)]
    changes: Changes,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Check {
    pub fn execute(self) -> Result<Status> {
        let scene = self.changes.load_with(Loader::new().thorough(), &self.scene);
        let (errors, warnings) = match scene.and_then(|scene| scene.warnings()) {
            Ok(warnings) => (Vec::new(), warnings),
            Err(Error { problems, .. }) => (problems, Vec::new()),
        };
        errors.iter().for_each(|problem| eprintln!("error: {problem}"));
        warnings.iter().for_each(|problem| eprintln!("warning: {problem}"));
        let listed = |problems: &[Problem]| -> Value {
            let one = |problem: &Problem| json!({ "file": problem.file, "line": problem.line, "cause": problem.cause });
            problems.iter().map(one).collect()
        };
        let counted = |problems: &[Problem], kind: &str| {
            format!("{} {kind}{}", problems.len(), if problems.len() == 1 { "" } else { "s" })
        };
        print(
            self.json,
            &json!({ "ok": errors.is_empty(), "errors": listed(&errors), "warnings": listed(&warnings) }),
            &format!(
                "{}: {}, {}",
                self.scene.display(),
                counted(&errors, "error"),
                counted(&warnings, "warning")
            ),
        )?;
        Ok(if errors.is_empty() { Status::Success } else { Status::BadInput })
    }
}

pub fn schema() -> Result<Status> {
    print(false, &Value::Null, &lockstride_scenario::json_schema())?;
    Ok(Status::Success)
}
