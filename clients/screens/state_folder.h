/*
 * The one folder in which commands and actions may keep files. They find it as $STATE_DIRECTORY,
 * which systemd sets for the service. Elsewhere it is lcdmux-screens in the XDG state folder.
 */
#ifndef CLIENTS_SCREENS_STATE_FOLDER_H
#define CLIENTS_SCREENS_STATE_FOLDER_H

/* Sets the variable unless it is set, so it must be called before any thread starts. */
void state_folder_choose(void);

/* Makes the folder if it is missing. A failure is left for a command that uses it to report. */
void state_folder_make(void);

#endif
