/* The routes for people. Their actor comes from the cookie, and each POST needs the form's token.
 */
#include "web/routes.h"

#include "web/pages/dashboard.h"
#include "web/pages/editing/editing.h"
#include "web/pages/pages.h"
#include "web/pages/session.h"

const struct route page_routes[] = {
    {"GET", "/", ROLE_NONE, answer_home_page},
    {"GET", "/search", ROLE_NONE, answer_search_page},
    {"GET", "/download", ROLE_NONE, answer_download},
    {"GET", "/record", ROLE_NONE, answer_record_page},
    {"GET", "/record.xml", ROLE_NONE, answer_record_xml},
    {"GET", "/browse", ROLE_NONE, answer_browse_page},
    {"GET", "/dashboard", ROLE_NONE, answer_dashboard_page},
    {"GET", "/source", ROLE_NONE, answer_source_page},
    {"POST", "/source", ROLE_EDITOR, answer_source_action},
    {"GET", "/add-source", ROLE_ADMIN, answer_add_source_page},
    {"POST", "/add-source", ROLE_ADMIN, answer_add_source_form},
    {"GET", "/oai.xml", ROLE_NONE, answer_oai_text},
    {"GET", "/static/*", ROLE_NONE, answer_static_file},
    {"GET", "/upload", ROLE_EDITOR, answer_upload_page},
    {"POST", "/upload", ROLE_EDITOR, answer_upload},
    {"GET", "/edit", ROLE_REVIEWER, answer_edit_page},
    {"POST", "/edit", ROLE_REVIEWER, answer_edit},
    {"GET", "/delete", ROLE_REVIEWER, answer_delete_page},
    {"POST", "/delete", ROLE_REVIEWER, answer_delete},
    {"GET", "/history", ROLE_READER, answer_history_page},
    {"POST", "/history", ROLE_EDITOR, answer_undo},
    {"GET", "/review", ROLE_REVIEWER, answer_review_page},
    {"POST", "/review", ROLE_REVIEWER, answer_review},
    {"GET", "/users", ROLE_ADMIN, answer_users_page},
    {"POST", "/users", ROLE_ADMIN, answer_new_user},
    {"GET", "/user", ROLE_ADMIN, answer_user_page},
    {"POST", "/user", ROLE_ADMIN, answer_user_change},
    {"GET", "/password", ROLE_READER, answer_password_page},
    {"POST", "/password", ROLE_READER, answer_password_change},
    {"GET", "/signin", ROLE_NONE, answer_sign_in_page},
    {"POST", "/signin", ROLE_NONE, answer_sign_in},
    {"POST", "/signout", ROLE_NONE, answer_sign_out},
    {0},
};
