#Requires -RunAsAdministrator
<#
.SYNOPSIS
Runs soildaq from boot as a scheduled task, and keeps the PC awake. Not yet tried on Windows.
.DESCRIPTION
Run it again to point the task at another installation. See docs/how-to/administrator/installation.md.
#>
param(
    [Parameter(Mandatory)] [string] $Venv,
    [Parameter(Mandatory)] [string] $Lab,
    # Who may edit the lab file and run commands, besides administrators.
    [string] $Operator = "$env:USERDOMAIN\$env:USERNAME"
)
$ErrorActionPreference = 'Stop'

function Invoke-Checked([string] $Program, [string[]] $Words) {
    & $Program @Words
    if ($LASTEXITCODE -ne 0) { throw "$Program $Words failed with status $LASTEXITCODE." }
}

$Venv = (Resolve-Path -LiteralPath $Venv).Path
$Lab = (Resolve-Path -LiteralPath $Lab).Path
$folder = Split-Path -Parent $Lab
$python = Join-Path $Venv 'Scripts\python.exe'
Invoke-Checked $python @('-m', 'daq', '--version')
if (Select-String -LiteralPath (Join-Path $Venv 'pyvenv.cfg') -Pattern '^home.*\\(Users|WindowsApps)\\' -Quiet) {
    throw 'This Python belongs to one user. Install Python for all users, and make the venv again.'
}
if ($folder -eq [IO.Path]::GetPathRoot($folder) -or $folder -like "$env:SystemDrive\Users\*") {
    throw "The lab's folder is made private, so give it one of its own, such as C:\lab."
}

# Whoever reads the key file acts as an engineer. The numbers are the same in every language:
# SYSTEM, Administrators and LOCAL SERVICE.
Invoke-Checked icacls @($folder, '/inheritance:r', '/grant:r', '*S-1-5-18:(OI)(CI)F',
    '*S-1-5-32-544:(OI)(CI)F', '*S-1-5-19:(OI)(CI)M', "${Operator}:(OI)(CI)M")

# No sleep, and no fast start-up, after which a task that waits for boot would not run.
Invoke-Checked powercfg @('/change', 'standby-timeout-ac', '0')
Invoke-Checked powercfg @('/change', 'standby-timeout-dc', '0')
powercfg /hibernate off
# USB selective suspend, and closing the lid; on mains and on battery. Not every PC has them.
foreach ($verb in '/setacvalueindex', '/setdcvalueindex') {
    powercfg $verb SCHEME_CURRENT 2a737441-1930-4402-8d77-b2bebba308a3 48e6b7a6-50f5-4782-a5d4-53bb8f07e226 0
    powercfg $verb SCHEME_CURRENT SUB_BUTTONS LIDACTION 0
}
Invoke-Checked powercfg @('/setactive', 'SCHEME_CURRENT')

# Task Scheduler's own restart covers a failure to launch, not an exit. So the task is also started
# every minute, which does nothing while it runs.
$triggers = @(
    New-ScheduledTaskTrigger -AtStartup
    New-ScheduledTaskTrigger -Once -At ([datetime] '2000-01-01') -RepetitionInterval (New-TimeSpan -Minutes 1)
)
# By default a task is ended after three days, and runs at low priority.
$settings = New-ScheduledTaskSettingsSet -MultipleInstances IgnoreNew -Priority 4 `
    -ExecutionTimeLimit ([TimeSpan]::Zero) -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries `
    -StartWhenAvailable -RestartCount 999 -RestartInterval (New-TimeSpan -Minutes 1)
$action = New-ScheduledTaskAction -Execute $python -Argument "-P -m daq serve --lab `"$Lab`"" -WorkingDirectory $folder
$principal = New-ScheduledTaskPrincipal -UserId 'S-1-5-19' -LogonType ServiceAccount

if (Get-ScheduledTask -TaskName soildaq -ErrorAction SilentlyContinue) { Stop-ScheduledTask -TaskName soildaq }
Register-ScheduledTask -TaskName soildaq -Action $action -Trigger $triggers -Settings $settings `
    -Principal $principal -Force | Out-Null
[Environment]::SetEnvironmentVariable('SOILDAQ_LAB', $Lab, 'Machine')
Start-ScheduledTask -TaskName soildaq
Write-Host 'soildaq is starting. In a new window, try: soildaq status'
