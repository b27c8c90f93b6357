//! The `kconv` program.

fn main() -> std::process::ExitCode {
    kconv::main(std::env::args_os(), None).into()
}
