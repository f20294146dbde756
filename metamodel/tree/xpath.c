#include "metamodel/tree/xpath.h"

#include "base/memory.h"
#include "metamodel/tree/tree.h"

#include <libexslt/exslt.h>
#include <libxml/xpathInternals.h>
#include <math.h>

/* Compiled afresh each time: libxml2 writes to a compiled expression while it evaluates it. */
static xmlXPathObject *evaluate(struct xpath xpath, const struct tree *tree, uint32_t node,
                                struct trap *trap)
{
    xmlXPathContext *context = must_have(xmlXPathNewContext(tree->document));
    context->opLimit = MOST_OPERATIONS;
    context->flags = XML_XPATH_CHECKNS | XML_XPATH_NOVAR;
    context->node = node < tree->count ? tree->elements[node] : NULL;
    context->contextSize = context->proximityPosition = 1;
    exsltStrXpathCtxtRegister(context, (const xmlChar *)"str");
    exsltMathXpathCtxtRegister(context, (const xmlChar *)"math");
    exsltSetsXpathCtxtRegister(context, (const xmlChar *)"set");
    exsltDateXpathCtxtRegister(context, (const xmlChar *)"date");
    for (const cJSON *bound = xpath.namespaces ? xpath.namespaces->child : NULL; bound;
         bound = bound->next)
        xmlXPathRegisterNs(context, (const xmlChar *)bound->string,
                           (const xmlChar *)bound->valuestring);
    trap_begin(trap, NULL);
    xmlXPathObject *result = xmlXPathEval((const xmlChar *)xpath.expression, context);
    trap_end(trap);
    xmlXPathFreeContext(context);
    return result;
}

enum status xpath_check(struct xpath xpath, struct error *err)
{
    struct arena arena = {0};
    struct trap trap;
    xmlXPathObject *result = evaluate(xpath, tree_new(span_of("<empty/>"), &arena), 0, &trap);
    enum status status =
        result ? STATUS_OK
               : error_set(err, STATUS_INVALID, "the XPath expression cannot be used: %s",
                           trap.first.message);
    xmlXPathFreeObject(result);
    arena_free(&arena);
    return status;
}

static void visit_text(xmlChar *text, uint32_t node, selection_visitor *visit, void *context)
{
    visit(context,
          &(struct selected){.node = node, .kind = STEP_TEXT, .text = span_of((const char *)text)});
    xmlFree(text);
}

void xpath_select(struct xpath xpath, const struct tree *tree, uint32_t node,
                  selection_visitor *visit, void *context)
{
    struct trap trap;
    xmlXPathObject *result = evaluate(xpath, tree, node, &trap);
    if (result && result->type == XPATH_NODESET) {
        for (int i = 0; result->nodesetval && i < result->nodesetval->nodeNr; i++) {
            xmlNode *found = result->nodesetval->nodeTab[i];
            visit_text(xmlXPathCastNodeToString(found), tree_number_of(tree, found), visit,
                       context);
        }
    } else if (result && (result->type != XPATH_NUMBER || isfinite(result->floatval))) {
        visit_text(xmlXPathCastToString(result), node, visit, context);
    }
    xmlXPathFreeObject(result);
}
