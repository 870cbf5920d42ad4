fn main() -> std::process::ExitCode {
    bifurc_cli::main()
}
