; The Windows installer. windows_installer.py runs it, and defines APP_FOLDER, ICON, KILOBYTES, OUTPUT and VERSION.
; It installs for the current user only, so it needs no administrator's rights.
; The records are in $LOCALAPPDATA\pcg-desktop, which nothing here touches.

; Debian's NSIS can make a 64-bit installer, which also runs under a Wine without 32-bit support.
!if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define NAME "PCG Desktop"
!define NEW "$INSTDIR\_installing"
!define OLD "$INSTDIR\_replaced"
!define SHORTCUT "$SMPROGRAMS\${NAME}.lnk"
!define APPS_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\pcg-desktop"
!define MOST_TRIES 60
!define WAIT_MS 500

Var Tries
Var AllMoved

Name "${NAME}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\${NAME}"
InstallDirRegKey HKCU "${APPS_KEY}" InstallLocation
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
BrandingText "${NAME} ${VERSION}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs ${NAME} ${VERSION} for you alone. Any records that you already have are kept.\
  $\r$\n$\r$\nIt is a screening aid, not a diagnosis, and not a cleared medical device."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_RUN "$INSTDIR\${NAME}.exe"
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your patients' records and recordings stay in \
  $LOCALAPPDATA\pcg-desktop."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be opened for writing. Removing its files would break it, perhaps in mid-recording.
!macro RequireClosed program
  ${DoWhile} ${FileExists} "$INSTDIR\${program}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "${NAME} is open. Close it, then click Retry." /SD IDCANCEL IDCANCEL`
      Abort "${NAME} is open, so nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

!macro RequireAllClosed
  !insertmacro RequireClosed "${NAME}.exe"
  !insertmacro RequireClosed "pcg-desktop.exe"
!macroend

; Only what the installer put there, by name: the user may have saved other files in the folder.
!macro RemoveProgram
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\licences"
  Delete "$INSTDIR\${NAME}.exe"
  Delete "$INSTDIR\pcg-desktop.exe"
!macroend

; A virus scanner holds new files for a while, and their folder cannot be renamed meanwhile. So it is tried again.
!macro MovePart part from to
  ${If} ${FileExists} "${from}\${part}"
    StrCpy $Tries 0
    ${Do}
      ClearErrors
      Rename "${from}\${part}" "${to}\${part}"
      ${IfNot} ${Errors}
        ${Break}
      ${EndIf}
      IntOp $Tries $Tries + 1
      ${If} $Tries >= ${MOST_TRIES}
        StrCpy $AllMoved "no"
        ${Break}
      ${EndIf}
      Sleep ${WAIT_MS}
    ${Loop}
  ${EndIf}
!macroend

; Sets $AllMoved to "yes" or "no".
!macro MoveProgram from to
  StrCpy $AllMoved "yes"
  !insertmacro MovePart "_internal" "${from}" "${to}"
  !insertmacro MovePart "licences" "${from}" "${to}"
  !insertmacro MovePart "pcg-desktop.exe" "${from}" "${to}"
  !insertmacro MovePart "${NAME}.exe" "${from}" "${to}"
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "${NAME} needs a 64-bit Windows 10 or later." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Function .onInstFailed
  SetOutPath "$INSTDIR"
  RMDir /r "${NEW}"
FunctionEnd

; The new program is unpacked beside the old, so that a full disk or a cancelled install leaves the old one working.
; They then change places whole, since an earlier version's libraries must not mix with these.
Section
  !insertmacro RequireAllClosed
  RMDir /r "${NEW}"
  SetOutPath "${NEW}"
  File /r "${APP_FOLDER}\*"
  SetOutPath "$INSTDIR"
  !insertmacro RequireAllClosed  ; it may have been started meanwhile
  RMDir /r "${OLD}"
  CreateDirectory "${OLD}"
  !insertmacro MoveProgram "$INSTDIR" "${OLD}"
  ${If} $AllMoved == "yes"
    !insertmacro MoveProgram "${NEW}" "$INSTDIR"
    ${If} $AllMoved == "yes"
      Goto in_place
    ${EndIf}
    !insertmacro RemoveProgram
  ${EndIf}
  !insertmacro MoveProgram "${OLD}" "$INSTDIR"
  RMDir "${OLD}"
  Abort "Another program is using ${NAME}'s files, so nothing was changed."
in_place:
  RMDir /r "${OLD}"
  RMDir "${NEW}"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  SetOutPath "$DOCUMENTS"  ; the shortcut's working folder, so that nothing is saved among the program's files
  CreateShortcut "${SHORTCUT}" "$INSTDIR\${NAME}.exe"
  WriteRegStr HKCU "${APPS_KEY}" DisplayName "${NAME}"
  WriteRegStr HKCU "${APPS_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${APPS_KEY}" DisplayIcon "$INSTDIR\${NAME}.exe"
  WriteRegStr HKCU "${APPS_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${APPS_KEY}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${APPS_KEY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${APPS_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${APPS_KEY}" NoModify 1
  WriteRegDWORD HKCU "${APPS_KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RequireAllClosed
  !insertmacro RemoveProgram
  RMDir /r "${NEW}"
  RMDir /r "${OLD}"
  Delete "${SHORTCUT}"
  DeleteRegKey HKCU "${APPS_KEY}"
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"
SectionEnd
