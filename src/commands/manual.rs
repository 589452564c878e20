//! `uncoil completions` and `uncoil manual`, both made from the definition of the command line.

use std::path::Path;

use clap_complete::Shell;
use clap_mangen::Man;
use uncoil_music::files;

use super::rows::Rows;
use crate::{Failure, cli};

pub(super) fn completions(shell: Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli::definition(), "uncoil", &mut script);
    let mut rows = Rows::printed();
    String::from_utf8_lossy(&script).lines().for_each(|line| rows.add(line));
    rows.finish()
}

pub(super) fn pages(folder: &Path) -> Result<(), Failure> {
    let mut command = cli::definition().disable_help_subcommand(true);
    command.build();
    write_pages(&command, folder)
}

fn write_pages(command: &clap::Command, folder: &Path) -> Result<(), Failure> {
    let (page, mut text) = (Man::new(command.clone()), Vec::new());
    page.render(&mut text)?;
    files::save(&folder.join(page.get_filename()), &text)?;
    command.get_subcommands().try_for_each(|inner| write_pages(inner, folder))
}
