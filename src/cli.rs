//! The command line: arguments, subcommands and wiring.

mod arguments;
mod listings;
mod live;
mod render;
mod report;
mod setup;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};

use crate::devices::stderr;
use crate::library::Folder;

/// Runs the `keywave` command with the arguments of this process.
#[must_use]
pub fn run() -> ExitCode {
    match execute(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            stderr::say(&format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn execute(arguments: Arguments) -> Result<()> {
    let folder = Folder::locate;
    let text = match arguments.command {
        None => return live::run(&folder()?, &arguments.live),
        Some(Command::Demo(demo)) => return live::run(&folder()?, &demo.into()),
        Some(Command::Render(render)) => return render::run(&folder()?, &render),
        Some(Command::Import { files, frame_size }) => return listings::import(&folder()?, &files, frame_size),
        Some(Command::Export { set_list, output }) => listings::export(&folder()?, &set_list, output)?,
        Some(Command::Presets) => listings::presets(&folder()?),
        Some(Command::Params) => listings::params(),
        Some(Command::Devices) => listings::devices(Folder::locate().ok().as_ref()),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "keywave", &mut script);
            String::from_utf8(script)?
        }
    };
    print(&text)
}

/// A reader that stops early, such as `head`, is no failure.
fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(anyhow::Error::new(error).context("cannot write to standard output"))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod manual;
