//! The `alternant` command.

fn main() -> std::process::ExitCode {
    alternant_cli::main()
}
