fn main() -> std::process::ExitCode {
    cardiosim::main()
}
