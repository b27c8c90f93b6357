fn main() -> std::process::ExitCode {
    kconv::main()
}
