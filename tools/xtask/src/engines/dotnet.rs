//! The NuGet package and the Unity package.

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::archives::Files;
use super::{VERSION, fresh};
use crate::{embed, root};

fn library() -> String {
    format!("{DLL_PREFIX}lockstride_c{DLL_SUFFIX}")
}

/// What `dotnet` prints for the words of `line`. It tells of failures on standard output too.
fn dotnet(folder: &Path, line: &str, more: &[String]) -> Result<String> {
    let result = (Command::new("dotnet").args(line.split(' ')).args(more).current_dir(folder))
        .envs(
            ["DOTNET_NOLOGO", "DOTNET_CLI_TELEMETRY_OPTOUT", "MSBUILDDISABLENODEREUSE"]
                .map(|it| (it, "1")),
        )
        .env("DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE", "true")
        .env("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1")
        // The shared cache would keep an older package of this version.
        .env("NUGET_PACKAGES", folder.join("packages"))
        .env_remove("LD_LIBRARY_PATH")
        .output()
        .context("cannot run dotnet: install the .NET 8 SDK")?;
    let printed =
        [result.stdout, result.stderr].map(|it| String::from_utf8_lossy(&it).into_owned()).concat();
    ensure!(result.status.success(), "{printed} ({})", result.status);
    Ok(printed.trim().to_owned())
}

/// The options of a build that takes packages from `feed` alone, and leaves no process behind.
fn offline(feed: &Path) -> Vec<String> {
    let options =
        ["--source", &feed.to_string_lossy(), "-p:NuGetAudit=false", "--disable-build-servers"];
    options.map(String::from).into()
}

pub fn nuget_package() -> Result<PathBuf> {
    let (folder, mut files) = (fresh("nuget")?, Files::default());
    files.add("tools/csharp/Lockstride", "Lockstride")?;
    files.add("tools/csharp/Lockstride.csproj", "Lockstride.csproj")?;
    files.write_to(&folder)?;
    let runtime = format!("{OS}-{ARCH}").replace("windows", "win").replace("macos", "osx");
    let properties = [
        format!("-p:Version={VERSION}"),
        format!("-p:NativeLibrary={}", root().join("target/release").join(library()).display()),
        format!(
            "-p:NativeRuntime={}",
            runtime.replace("x86_64", "x64").replace("aarch64", "arm64")
        ),
    ];
    dotnet(&folder, "pack --output feed", &[offline(&folder), properties.into()].concat())?;
    Ok(folder.join(format!("feed/Lockstride.{VERSION}.nupkg")))
}

/// Builds the C# in `files` as a program for .NET 8, with the `item`s of a project, and runs it.
fn play(
    name: &str,
    mut files: Files,
    (item, feed): (&str, &Path),
    arguments: &[String],
) -> Result<String> {
    let project = format!(
        r#"<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net8.0</TargetFramework>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
  </PropertyGroup>
  <ItemGroup>{item}</ItemGroup>
</Project>"#
    );
    let folder = fresh(name)?;
    files.0.insert("Game.csproj".into(), project.into());
    files.write_to(&folder)?;
    dotnet(&folder, "build --configuration Release --output out", &offline(feed))?;
    dotnet(&folder, "out/Game.dll", arguments)
}

/// The example and the tests that Mono runs, in new projects that refer to the package.
pub fn hall() -> Result<String> {
    let feed = nuget_package()?.with_file_name("");
    let reference = format!(r#"<PackageReference Include="Lockstride" Version="{VERSION}" />"#);
    let log = root().join(embed::FOLDER).join("dotnet.log").display().to_string();
    let printed = |program: &str| {
        let mut files = Files::default();
        files.add(format!("tools/csharp/{program}.cs"), "Program.cs")?;
        play(program, files, (&reference, &feed), std::slice::from_ref(&log))
    };
    embed::judge("dotnet", &[printed("Hall")?, printed("Tests")?].join("\n"))
}

/// A folder for the package manager's "Install package from disk".
pub fn unity_package() -> Result<PathBuf> {
    const NAME: &str = "org.lockstride.crowds";
    let (folder, mut files) = (fresh("unity")?, Files::default());
    files.add("tools/csharp/unity", NAME)?;
    files.add("tools/csharp/Lockstride", &format!("{NAME}/Runtime/Binding"))?;
    files.add(
        format!("target/release/{}", library()),
        &format!("{NAME}/Runtime/Plugins/{ARCH}/{}", library()),
    )?;
    files.add_licences(NAME)?;
    files.write_to(&folder)?;
    // Unity passes over what has no .meta file in a package. Scenes refer to a script by its id, so that never changes.
    let imported = files.0.keys().filter(|path| !path.contains('~'));
    let ends = |path: &'_ String| {
        Vec::from_iter(path.match_indices('/').skip(1).map(|it| it.0).chain([path.len()]))
    };
    for path in imported.flat_map(|path| ends(path).into_iter().map(|end| &path[..end])) {
        let id = &blake3::hash(path.as_bytes()).to_hex()[..32];
        fs::write(
            folder.join(format!("{path}.meta")),
            format!("fileFormatVersion: 2\nguid: {id}\n"),
        )?;
    }
    Ok(folder.join(NAME))
}

/// Unity cannot be had here, so the package's code runs against a mock.
pub fn unity() -> Result<String> {
    let (package, mut files) = (unity_package()?, Files::default());
    files.add(&package, "package")?;
    files.add("tools/csharp/UnityTest.cs", "UnityTest.cs")?;
    let item = format!(
        r#"<Content Include="package/Runtime/Plugins/{ARCH}/{0}" TargetPath="{0}" CopyToOutputDirectory="Always" />"#,
        library()
    );
    play("unity-mock", files, (&item, &package), &[])
}
