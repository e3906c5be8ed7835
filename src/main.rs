fn main() -> std::process::ExitCode {
    lambdah::main()
}
