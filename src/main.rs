//! The `keywave` command.

fn main() -> std::process::ExitCode {
    keywave::run()
}
